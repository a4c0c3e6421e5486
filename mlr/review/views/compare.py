from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_GET

from mlr.filings import access_rules
from mlr.filings.drafts import Draft
from mlr.models import Filing
from mlr.models.filings import WITH_THE_PLAN
from mlr.review.comparison import Comparison, Side
from mlr.review.forms import ComparisonForm
from portal import access
from portal.models import User

DRAFT = "draft"


def comparable(filing: Filing, user: User) -> list[tuple[str, str]]:
    """The versions, and for the plan its draft too."""
    numbers = filing.versions.values_list("number", flat=True)
    choices = [(str(number), f"Version {number}") for number in numbers]
    if filing.state in WITH_THE_PLAN and user.roles_in(filing.draft_scope):
        choices.append((DRAFT, "Draft"))
    return choices


@access_rules.filing
@require_GET
def compare(request: access.Request, filing: Filing) -> HttpResponse:
    choices = comparable(filing, request.user)
    context: dict[str, object] = {"filing": filing}
    if len(choices) > 1:
        last_two = {"before": choices[-2][0], "after": choices[-1][0]}
        form = context["form"] = ComparisonForm(last_two | request.GET.dict(), choices=choices)
        if form.is_valid():
            sides = (_side(filing, form.cleaned_data[name]) for name in last_two)
            context["comparison"] = Comparison(*sides)
    return render(request, "review/compare.html", context)


def _side(filing: Filing, key: str) -> Side:
    if key == DRAFT:
        return Side.of_draft(Draft(filing))
    return Side.of_version(filing.versions.get(number=int(key)))
