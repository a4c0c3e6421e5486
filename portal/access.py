"""Who may open a view. Every view declares a rule; the middleware refuses any that does not.

Someone with no part in a thing gets 404, so its existence is not given away. Someone who has a
part in it, but not the role, gets 403.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any, TypeVar

from django.core.exceptions import PermissionDenied
from django.db.models import BigIntegerField, Model, QuerySet
from django.http import Http404, HttpRequest
from django.shortcuts import get_object_or_404
from django.utils import timezone

from portal.models import Agency, Membership, Plan, User
from portal.prepared import Prepared
from portal.roles import ALL_ROLES, Role, Scope

View = TypeVar("View", bound=Callable[..., Any])


class Request(HttpRequest):
    """A request that has passed a rule which needs a sign-in."""

    user: User
    # The membership through which the user reached this page; it chooses the menu.
    membership: Membership | None
    htmx: Any


@dataclass(frozen=True)
class Rule:
    """A view's decorator. `check` may swap ids in the view's arguments for their objects."""

    check: Callable[[Request, dict[str, Any]], None] | None = None
    needs_sign_in: bool = True

    def __call__(self, view: View) -> View:
        view.access_rule = self  # type: ignore[attr-defined]
        return view


def require(user: User, scope: Scope, roles: Collection[Role] = ALL_ROLES) -> Membership:
    """The membership that lets the user act here. Actions and API routes call this too."""
    memberships = user.memberships_in(scope)
    if not memberships:
        raise Http404
    for membership in memberships:
        if membership.role in roles:
            return membership
    names = " or ".join(role.value for role in Role if role in roles)
    raise PermissionDenied(f"This needs the role of {names}.")


def owned(
    rows: type[Model] | QuerySet[Any] | Prepared[Any],
    name: str,
    roles: Collection[Role] = ALL_ROLES,
    *,
    post: Collection[Role] | None = None,
) -> Rule:
    """Load `<name>_id` from the URL, check its `scope`, and pass it to the view as `name`.

    `post` narrows the roles for requests that change something.
    """

    def check(request: Request, arguments: dict[str, Any]) -> None:
        thing = _found(rows, arguments.pop(f"{name}_id"))
        writes = request.method not in ("GET", "HEAD")
        needed = post if post is not None and writes else roles
        request.membership = require(request.user, thing.scope, needed)
        timezone.activate(request.membership.agency.zone)
        arguments[name] = thing

    return Rule(check)


def _found(rows: type[Model] | QuerySet[Any] | Prepared[Any], pk: int) -> Any:
    if not isinstance(rows, Prepared):
        return get_object_or_404(rows, pk=pk)
    # SQLite cannot take a larger number.
    if pk > BigIntegerField.MAX_BIGINT or not (found := rows.all(pk)):
        raise Http404
    return found[0]


def agency(roles: Collection[Role], *, post: Collection[Role] | None = None) -> Rule:
    return owned(Agency, "agency", roles, post=post)


def plan(roles: Collection[Role], *, post: Collection[Role] | None = None) -> Rule:
    return owned(Plan.objects.select_related("agency"), "plan", roles, post=post)


def _require_operator(request: Request, arguments: dict[str, Any]) -> None:
    if not request.user.is_operator:
        raise PermissionDenied("This needs the operator of the installation.")


public = Rule(needs_sign_in=False)
signed_in = Rule()
operator = Rule(_require_operator)


def declare(rule: Rule, patterns: list[Any]) -> list[Any]:
    """Give a library's URL patterns a rule, where the library does its own checking."""
    for pattern in patterns:
        if hasattr(pattern, "url_patterns"):
            declare(rule, pattern.url_patterns)
        else:
            rule(pattern.callback)
    return patterns
