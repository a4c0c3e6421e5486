"""HTML to tagged PDF, through WeasyPrint. It needs no settings, so a child process can run it."""

import contextlib
import gc
import io
from collections.abc import Iterator
from functools import cache
from typing import Any

_INSTALL_PANGO = """\
PDFs need the Pango library, which could not be loaded. Install it, then start again:
  Debian, Ubuntu  sudo apt install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0
  Fedora          sudo dnf install pango
  macOS           brew install pango
  Windows         install MSYS2, run `pacman -S mingw-w64-x86_64-pango` in its shell, and set
                  WEASYPRINT_DLL_DIRECTORIES to C:\\msys64\\mingw64\\bin"""


def pango_problem() -> str | None:
    """How to install Pango when it is missing, else None."""
    try:
        # WeasyPrint prints advice of its own before it raises.
        with contextlib.redirect_stdout(io.StringIO()):
            import weasyprint  # noqa: F401
    except OSError:
        return _INSTALL_PANGO
    return None


def typeset(markup: str, stylesheet_path: str) -> bytes:
    """The markup can load nothing but data: URIs."""
    from weasyprint import HTML
    from weasyprint.urls import URLFetcher

    stylesheet, fonts = _style(stylesheet_path)
    with _collector_paused():
        document = HTML(string=markup, url_fetcher=URLFetcher(allowed_protocols={"data"}))
        return document.write_pdf(
            stylesheets=[stylesheet], font_config=fonts, pdf_variant="pdf/ua-1"
        )


@contextlib.contextmanager
def _collector_paused() -> Iterator[None]:
    """The layout's boxes all live to the end, so searching them for garbage finds none."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@cache
def _style(path: str) -> tuple[Any, Any]:
    from weasyprint import CSS
    from weasyprint.text.fonts import FontConfiguration

    fonts = FontConfiguration()
    return CSS(filename=path, font_config=fonts), fonts
