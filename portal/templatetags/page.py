from collections.abc import Mapping
from typing import Any

from django import template
from django.utils.safestring import SafeString

from portal.pages import navigation, slots

register = template.Library()


@register.simple_tag
def lookup(table: Mapping[str, Any], *parts: str) -> Any:
    """The entry whose key is the parts joined by underscores, or nothing."""
    return table.get("_".join(parts), "")


@register.simple_tag(takes_context=True)
def slot(context: template.Context, name: str, **values: Any) -> SafeString:
    request = getattr(context, "request", None)
    return slots.render(name, request, values) if request else SafeString("")


@register.inclusion_tag("portal/_header.html", takes_context=True)
def header(context: template.Context) -> dict[str, Any]:
    request = getattr(context, "request", None)
    user = getattr(request, "user", None)
    if request is None or user is None or not user.is_authenticated:
        return {}
    places = navigation.places(user)
    place = getattr(request, "membership", None) or next(iter(places), None)
    match = request.resolver_match
    links = navigation.menu(user, place, match.view_name if match else "")
    return {
        "user": user,
        "place": place,
        "has_other_places": len(places) > 1,
        "links": links,
        "sublinks": next((link.children for link in links if link.current), []),
    }
