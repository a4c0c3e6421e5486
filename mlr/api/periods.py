from django.db.models import QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404
from ninja import Router
from ninja.pagination import paginate

from mlr.api.schemas import PeriodOut, RulebookName, RulebookOut
from mlr.engine import Rulebook, builtin_names, load_rulebook, parse_rulebook
from mlr.models import Period
from mlr.periods.rulebooks.available import shelf_of
from portal.api.auth import Request, needs
from portal.api.models import Ability
from portal.api.paging import Pages

router = Router(tags=["Periods and rulebooks"], auth=needs(Ability.READ))


def periods_of(request: Request) -> QuerySet[Period]:
    """A plan sees only those for which it has a filing."""
    periods = Period.objects.filter(agency=request.auth.agency_id)
    if request.auth.plan_id:
        return periods.filter(filings__plan=request.auth.plan_id).distinct()
    return periods


def rulebooks_of(request: Request) -> dict[str, Rulebook]:
    """A plan is not shown a rulebook that its state is still trying out."""
    if request.auth.plan_id:
        sources = list(periods_of(request).reverse().values_list("rulebook_source", flat=True))
    else:
        sources = [book.source for book in shelf_of(request.auth.agency)]
    own = {book.name: book for book in map(parse_rulebook, sources)}
    return own | {name: load_rulebook(name) for name in builtin_names()}


@router.get("/periods", response=list[PeriodOut], summary="List periods")
@paginate(Pages)
def list_periods(request: Request) -> QuerySet[Period]:
    """Newest first."""
    return periods_of(request)


@router.get("/periods/{int:period_id}", response=PeriodOut, summary="Read a period")
def get_period(request: Request, period_id: int) -> Period:
    """Its dates and default terms. A filing's own terms may differ."""
    return get_object_or_404(periods_of(request), pk=period_id)


@router.get("/periods/{int:period_id}/rulebook", response=RulebookOut, summary="Read its form")
def get_period_rulebook(request: Request, period_id: int) -> Rulebook:
    """The period's own copy of its rulebook, worded for its dates."""
    return get_object_or_404(periods_of(request), pk=period_id).rulebook


@router.get("/rulebooks", response=list[RulebookName], summary="List rulebooks")
@paginate(Pages)
def list_rulebooks(request: Request) -> list[Rulebook]:
    """The built-in ones, and the state's own."""
    return sorted(rulebooks_of(request).values(), key=lambda book: book.name)


@router.get("/rulebooks/{name}", response=RulebookOut, summary="Read a rulebook")
def get_rulebook(request: Request, name: str) -> Rulebook:
    """Every line, with its key and how it counts."""
    if book := rulebooks_of(request).get(name):
        return book
    raise Http404
