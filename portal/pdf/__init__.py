"""Tagged PDF documents from Django templates, and the installation's seal on them."""

import threading
from collections.abc import Callable, Mapping
from functools import cache
from importlib import import_module
from typing import Any, TypeVar

from django.contrib.staticfiles import finders
from django.template.loader import render_to_string

from portal import child
from portal.pdf import sealing, typesetting

Answer = TypeVar("Answer")

# Pango's font map is kept between documents, and two threads must not use it at once.
_lock = threading.Lock()
_in_child = threading.Event()


class PdfUnavailable(RuntimeError):
    """This machine cannot make PDFs. The message says what to install or mend."""


def typeset_in_child_processes() -> None:
    """For a web process, which makes few PDFs and should not keep WeasyPrint's memory."""
    _in_child.set()


@cache
def pango_problem() -> str | None:
    """How to install Pango when it is missing, else None."""
    return _run(typesetting.pango_problem)


def load_libraries() -> None:
    """They take longer to load than a PDF takes to make."""
    if not pango_problem():
        import_module("portal.charts.canvas")
        import_module("pyhanko.sign.signers")


def render_pdf(template_name: str, context: Mapping[str, Any], *, sealed: bool = False) -> bytes:
    """Render a template that extends pdf/base.html. Only sealing needs the database."""
    if problem := pango_problem():
        raise PdfUnavailable(problem)
    markup = render_to_string(template_name, {**context, "in_pdf": True})
    stylesheet = finders.find("pdf/document.css")
    return _run(_typeset_and_seal, markup, stylesheet, _seal() if sealed else None)


def _typeset_and_seal(markup: str, stylesheet: str, seal: sealing.Seal | None) -> bytes:
    document = typesetting.typeset(markup, stylesheet)
    return sealing.apply(document, seal) if seal else document


def _seal() -> sealing.Seal:
    from portal.pdf import seal_keys  # it needs the models, and a child process has none

    try:
        return seal_keys.current()
    except seal_keys.UnusableSeal as problem:
        raise PdfUnavailable(str(problem)) from problem


def _run(function: Callable[..., Answer], *arguments: Any) -> Answer:
    with _lock:
        return child.call(function, *arguments) if _in_child.is_set() else function(*arguments)
