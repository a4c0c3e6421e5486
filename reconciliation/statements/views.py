from django.contrib import messages
from django.http import FileResponse, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_GET, require_http_methods
from msgspec.structs import replace

from portal import access, events
from portal.errors import Stale
from portal.models import Plan
from portal.pages.forms import posted, refusals_on
from portal.reading.errors import Unreadable
from portal.roles import PLAN_ROLES, Audience
from reconciliation.bridge_checks import overlaps
from reconciliation.statements import actions
from reconciliation.statements.filings import filings
from reconciliation.statements.forms import StatementForm, suggestion
from reconciliation.statements.models import AuditedStatement, StatementFile, statements_of
from reconciliation.statements.tie_outs import tie_out_for

_statements = AuditedStatement.objects.select_related("plan", "file")
_own_statement = access.owned(_statements.filter(removed=False), "statement", PLAN_ROLES)


@access.plan(PLAN_ROLES)
@require_GET
def statements(request: access.Request, plan: Plan) -> HttpResponse:
    entered = statements_of(plan)
    listed = _statements.filter(plan=plan, removed=False).reverse()
    context = {"plan": plan, "statements": listed, "faults": list(overlaps(entered))}
    return render(request, "statements/list.html", context)


@access.plan(PLAN_ROLES)
@require_http_methods(["GET", "POST"])
def add(request: access.Request, plan: Plan) -> HttpResponse:
    form = StatementForm(*posted(request), rows=filings().rows(plan))
    form.initial = suggestion(statements_of(plan), filings().periods(plan))
    return _entry_page(request, plan, form, None)


@_own_statement
@require_http_methods(["GET", "POST"])
def change(request: access.Request, statement: AuditedStatement) -> HttpResponse:
    form = StatementForm(*posted(request), rows=filings().rows(statement.plan), statement=statement)
    return _entry_page(request, statement.plan, form, statement)


def _entry_page(
    request: access.Request, plan: Plan, form: StatementForm, statement: AuditedStatement | None
) -> HttpResponse:
    if form.is_valid():
        with refusals_on(form):
            if saved := _save(request, plan, form, statement):
                _say(request, f"Saved the statement for {saved.statement.span}.", saved)
                again = "another" in request.POST
                return redirect(request.get_full_path() if again else _back(request, plan))
    context = {
        "plan": plan,
        "form": form,
        "statement": statement,
        "signed": filings().signed(plan, statement.span if statement else None),
        "back": _back(request, plan),
    }
    return render(request, "statements/form.html", context)


def _save(
    request: access.Request, plan: Plan, form: StatementForm, statement: AuditedStatement | None
) -> actions.Saved | None:
    try:
        return actions.save(
            plan,
            form.details,
            form.cleaned_data["file"],
            by=request.user,
            statement_id=statement.pk if statement else None,
            seen_revision=form.cleaned_data["revision"] or 0,
        )
    except Unreadable as error:
        form.add_error("file", str(error))
    except Stale as refusal:
        assert statement is not None
        statement.refresh_from_db()
        theirs, mine = statement.entered, vars(form.details).copy()
        yours = replace(theirs, audited=theirs.audited | mine.pop("amounts"), **mine)
        found = "; ".join(actions.differences(theirs, yours, form.rows)) or "none of their entries"
        again = request.POST.copy()
        again["revision"] = str(statement.revision)
        form.data = again
        form.add_error(None, f"{refusal} Saving again changes {found}.")
    return None


@_own_statement
@require_http_methods(["GET", "POST"])
def remove(request: access.Request, statement: AuditedStatement) -> HttpResponse:
    plan = statement.plan
    if request.method == "POST":
        saved = actions.remove(plan, statement.pk, by=request.user)
        _say(request, f"Removed the statement for {statement.span}.", saved)
        return redirect("statements:list", plan.pk)
    signed = filings().signed(plan, statement.span)
    context = {"plan": plan, "statement": statement, "signed": signed}
    return render(request, "statements/remove.html", context)


@access.owned(_statements, "statement")
@require_GET
def tie_out(request: access.Request, statement: AuditedStatement) -> HttpResponse:
    plan = statement.plan
    context = {
        "plan": plan,
        "statement": statement,
        "tied": tie_out_for(statement, request.user),
        "is_own": bool(request.user.roles_in(plan.scope.only(Audience.PLAN))),
        "history": events.visible_events(statement, plan.scope, request.user)[:50],
    }
    return render(request, "statements/tie_out.html", context)


@access.owned(StatementFile.objects.select_related("plan"), "file")
@require_GET
def download(request: access.Request, file: StatementFile) -> FileResponse:
    return file.download(by=request.user)


def _say(request: access.Request, done: str, saved: actions.Saved) -> None:
    messages.success(request, done)
    for name in saved.voided:
        messages.warning(request, f"This voided the signature on {name}. An officer signs again.")


def _back(request: access.Request, plan: Plan) -> str:
    """The filing's page that led here, or else the list."""
    page = request.GET.get("next", "")
    if page.startswith("/") and url_has_allowed_host_and_scheme(page, None):
        return page
    return reverse("statements:list", args=[plan.pk])
