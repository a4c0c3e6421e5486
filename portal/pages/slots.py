"""Named places in a page where other apps add panels, without the page importing them."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.safestring import SafeString, mark_safe

# Takes the request and the slot's values; gives more context, or None to show nothing.
ContextFunction = Callable[..., dict[str, Any] | None]


@dataclass(frozen=True)
class Panel:
    template: str
    context: ContextFunction | None
    order: int


_panels: dict[str, list[Panel]] = defaultdict(list)


def add(slot: str, template: str, context: ContextFunction | None = None, order: int = 50) -> None:
    _panels[slot].append(Panel(template, context, order))
    _panels[slot].sort(key=lambda panel: panel.order)


def render(slot: str, request: HttpRequest, values: dict[str, Any]) -> SafeString:
    parts = []
    for panel in _panels[slot]:
        extra = panel.context(request, **values) if panel.context else {}
        if extra is not None:
            parts.append(render_to_string(panel.template, values | extra, request))
    return mark_safe("".join(parts))
