"""Questions. Both sides use these pages; a private question does not exist for the plan."""

from django.contrib import messages
from django.db.models import Count, Max, OuterRef, QuerySet, Subquery
from django.http import FileResponse, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_GET, require_POST

from mlr.filings import access_rules
from mlr.filings.sections import section_url
from mlr.models import Filing
from mlr.review.actions import questions as actions
from mlr.review.findings import Point, points_of
from mlr.review.forms import QuestionForm, ReplyForm
from mlr.review.models import Message, MessageFile, Question
from portal import access
from portal.errors import Stale
from portal.models import User
from portal.pages.forms import refusals_on
from portal.roles import Audience, Role

_questions = Question.objects.select_related(
    "filing__agency", "filing__plan", "filing__contract", "filing__period", "resolved_by"
)


def visible_questions(filing: Filing, user: User) -> QuerySet[Question]:
    sees_private = user.roles_in(filing.scope.only(Audience.AGENCY))
    return filing.questions.all() if sees_private else filing.questions.filter(private=False)


@access_rules.filing
@require_GET
def questions(request: access.Request, filing: Filing) -> HttpResponse:
    first_words = Message.objects.filter(question=OuterRef("pk")).values("text")[:1]
    asked = visible_questions(filing, request.user).annotate(
        length=Count("messages"), last_at=Max("messages__at"), opening=Subquery(first_words)
    )
    context = {
        "filing": filing,
        "questions": sorted(asked, key=lambda each: (not each.is_open, each.pk)),
        "is_reviewer": Role.REVIEWER in request.user.roles_in(filing.scope),
    }
    return render(request, "review/questions.html", context)


@access.owned(Filing.objects.with_parties(), "filing", {Role.REVIEWER})
def ask(request: access.Request, filing: Filing) -> HttpResponse:
    key, is_sent = request.GET.get("finding", ""), request.method == "POST"
    point = _point(filing, key)
    if key and point is None and not is_sent:
        raise Stale("That finding has changed or gone. Open the review page again.")
    initial = {"about": request.GET.get("about", "")}
    if point:
        initial = {"about": point.about, "text": point.words_for_the_plan}
    data = (request.POST, request.FILES) if is_sent else ()
    form = QuestionForm(*data, initial=initial, rulebook=filing.rulebook)
    if key:
        del form.fields["private"]
    review = reverse("review:filing", args=[filing.pk])
    if form.is_valid():
        with refusals_on(form):
            finding = point.key if point else ""
            asked = actions.ask(filing.pk, by=request.user, finding=finding, **form.cleaned_data)
            outcome = "Saved for the state alone" if asked.private else "Sent to the plan"
            messages.success(request, f"{outcome}: {asked}.")
            return redirect(review)
    context = {
        "title": "Raise a finding with the plan" if key else "Ask a question",
        "caption": filing,
        "form": form,
        "button": "Send",
        "back": review,
    }
    if point and point.is_state_only:
        context["intro"] = "The plan cannot see this finding. Do not name the other plan."
    return render(request, "portal/form_page.html", context)


def _point(filing: Filing, key: str) -> Point | None:
    points = points_of(filing.latest_version) if key and filing.latest_version else []
    return next((point for point in points if point.key == key), None)


@access.owned(_questions, "question", post=actions.REPLIERS)
def question(request: access.Request, question: Question) -> HttpResponse:
    form = ReplyForm(*((request.POST, request.FILES) if request.method == "POST" else ()))
    if form.is_valid():
        with refusals_on(form):
            actions.reply(question.pk, by=request.user, **form.cleaned_data)
            messages.success(request, "Your reply was sent.")
            return redirect(question)
    filing, roles = question.filing, request.user.roles_in(question.scope)
    context = {
        "filing": filing,
        "question": question,
        "thread": list(question.messages.select_related("author").prefetch_related("files")),
        "form": form,
        "can_reply": bool(roles & actions.REPLIERS),
        "can_resolve": question.is_open and Role.REVIEWER in roles,
    }
    if question.section and request.user.roles_in(filing.draft_scope):
        anchor = f"#line.{question.line}.amount" if question.line else ""
        context["topic_url"] = section_url(filing.pk, question.section) + anchor
    elif question.line and filing.latest_version_id:
        fragment = f"line-{question.line}"
        context["topic_url"] = reverse("review:filing", args=[filing.pk], fragment=fragment)
    return render(request, "review/question.html", context)


@access.owned(_questions, "question", {Role.REVIEWER})
@require_POST
def resolve(request: access.Request, question: Question) -> HttpResponse:
    seen = request.POST.get("seen", "")
    seen_message = int(seen) if seen.isdecimal() and len(seen) < 19 else 0
    actions.resolve(question.pk, by=request.user, seen_message=seen_message)
    messages.success(request, f"Resolved: {question}.")
    return redirect("review:questions", question.filing_id)


@access.owned(MessageFile.objects.select_related("message__question__filing"), "file")
@require_GET
def file(request: access.Request, file: MessageFile) -> FileResponse:
    return file.download(by=request.user)
