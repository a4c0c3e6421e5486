"""The menu. Apps add their items from `hooks`, so the portal need not import them."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field

from django.urls import reverse

from portal.models import Membership, User
from portal.roles import Role

ANALYSES = "Analyses"
ADMINISTRATION = "Administration"
INSTALLATION = "Installation"


@dataclass(frozen=True)
class Item:
    """A link for some roles; with no roles, for the installation's operator.

    Its URL takes `plan_id` for a plan's roles, `agency_id` for an agency's, and nothing for the
    operator. It is marked current on views whose names start with one of `covers`.
    With `when`, it shows only at the places for which that is true.
    """

    label: str
    url_name: str
    roles: Collection[Role] = ()
    order: int = 50
    group: str = ""
    covers: tuple[str, ...] = ()
    when: Callable[[Membership], bool] | None = None


@dataclass
class Link:
    label: str
    url: str
    current: bool = False
    children: list["Link"] = field(default_factory=list)


_items: list[Item] = []
_GROUP_ORDER = {"": 0, ANALYSES: 1, ADMINISTRATION: 2, INSTALLATION: 3}


def add(*items: Item) -> None:
    _items.extend(items)
    _items.sort(key=lambda item: (_GROUP_ORDER[item.group], item.order))


def places(user: User) -> list[Membership]:
    """One membership for each plan or agency where the user works."""
    return list({(held.agency_id, held.plan_id): held for held in user.held}.values())


def menu(user: User, place: Membership | None, view_name: str = "") -> list[Link]:
    roles = {Role(held.role) for held in user.held if place and held.scope == place.scope}
    items = [
        item for item in _items if (roles & set(item.roles) if item.roles else user.is_operator)
    ]
    items = [item for item in items if not item.when or (place and item.when(place))]
    current = max(items, key=lambda item: _closeness(item, view_name), default=None)
    links: dict[str, Link] = {}
    for item in items:
        is_current = item is current and _closeness(item, view_name) > 0
        link = Link(item.label, _url(item, place), is_current)
        if not item.group:
            links[item.url_name] = link
            continue
        group = links.setdefault(item.group, Link(item.group, link.url))
        group.children.append(link)
        group.current |= is_current
    return list(links.values())


def _closeness(item: Item, view_name: str) -> int:
    prefixes = (item.url_name, *item.covers)
    return max((len(prefix) for prefix in prefixes if view_name.startswith(prefix)), default=0)


def _url(item: Item, place: Membership | None) -> str:
    if not item.roles or place is None:
        return reverse(item.url_name)
    return reverse(item.url_name, args=[place.plan_id or place.agency_id])
