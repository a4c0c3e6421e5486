"""The URL patterns that every tool has, for its own namespace."""

from collections.abc import Callable, Collection
from typing import Any

from django.http import HttpResponse
from django.urls import URLPattern, path

from analyses.calculation import Calculation
from analyses.scenarios import views
from analyses.scenarios.kinds import Kind, Tool, kinds_of
from analyses.scenarios.models import Scenario
from analyses.scenarios.owners import WRITERS
from portal import access
from portal.pages import navigation
from portal.roles import AGENCY_ROLES, ALL_ROLES, PLAN_ROLES, Role

View = Callable[..., HttpResponse]


def at_both(
    route: str, view: View, name: str, roles: Collection[Role] = ALL_ROLES, **extra: Any
) -> list[URLPattern]:
    """Serve `view(request, owner)` under each plan and under each agency."""

    @access.plan(PLAN_ROLES.intersection(roles))
    def at_plan(request: access.Request, plan: Any) -> HttpResponse:
        return view(request, plan, **extra)

    @access.agency(AGENCY_ROLES.intersection(roles))
    def at_agency(request: access.Request, agency: Any) -> HttpResponse:
        return view(request, agency, **extra)

    return [
        path(f"plans/<int:plan_id>/{route}", at_plan, name=f"{name}_at_plan"),
        path(f"agencies/<int:agency_id>/{route}", at_agency, name=f"{name}_at_agency"),
    ]


def of_scenario(
    kinds: Collection[Kind],
    route: str,
    view: View,
    name: str,
    roles: Collection[Role] = ALL_ROLES,
    **extra: Any,
) -> URLPattern:
    """Serve `view(request, scenario)` for scenarios of these kinds."""
    rows = Scenario.objects.with_parties().filter(kind_key__in=[kind.key for kind in kinds])

    @access.owned(rows, "scenario", roles)
    def guarded(request: access.Request, scenario: Scenario) -> HttpResponse:
        return view(request, scenario, **extra)

    return path(route, guarded, name=name)


def tool_patterns(tool: Tool) -> list[URLPattern]:
    """A kind that is no `Calculation` brings its own `new_<key>` and `<key>` routes."""
    kinds, saved = kinds_of(tool), f"{tool.name}/scenarios/<int:scenario_id>"
    patterns = [
        *at_both(f"{tool.name}/", views.home, "home", tool=tool),
        of_scenario(kinds, f"{saved}.xlsx", views.download, "xlsx", ending="xlsx"),
        of_scenario(kinds, f"{saved}.pdf", views.download, "pdf", ending="pdf"),
        of_scenario(kinds, f"{saved}/delete/", views.delete, "delete", WRITERS),
    ]
    for kind in kinds:
        if isinstance(kind.analysis, Calculation):
            route = f"{tool.name}/{kind.key}/"
            patterns += at_both(route, views.calculator, f"new_{kind.key}", kind=kind)
            patterns.append(
                of_scenario([kind], f"{route}<int:scenario_id>/", views.saved_calculator, kind.key)
            )
    return patterns


def add_to_menu(tool: Tool, order: int) -> None:
    for side, roles in (("plan", PLAN_ROLES), ("agency", AGENCY_ROLES)):
        home, covers = f"{tool.name}:home_at_{side}", (f"{tool.name}:",)
        navigation.add(navigation.Item(tool.title, home, roles, order, navigation.ANALYSES, covers))
