"""HTML to tagged PDF, through WeasyPrint. It needs no settings, so a child process can run it."""

import contextlib
import gc
import io
import re
from collections.abc import Iterator
from functools import cache
from typing import Any

_PICTURE = re.compile(r'<img src="(data:[\w/+]+;base64,[\w+/=]*)"')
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
    stylesheet, fonts = _style(stylesheet_path)
    with _collector_paused():
        return _parsed(markup).write_pdf(
            stylesheets=[stylesheet], font_config=fonts, pdf_variant="pdf/ua-1"
        )


def _parsed(markup: str) -> Any:
    """The parser reads a character at a time, so pictures are put back after it."""
    from weasyprint import HTML
    from weasyprint.urls import URLFetcher

    pictures = {f"#{number}": uri for number, uri in enumerate(_PICTURE.findall(markup))}
    names = iter(pictures)
    markup = _PICTURE.sub(lambda _: f'<img src="{next(names)}"', markup)
    document = HTML(string=markup, url_fetcher=URLFetcher(allowed_protocols={"data"}))
    for image in document.etree_element.iter("img"):
        if image.get("src") in pictures:
            image.set("src", pictures[image.get("src")])
    return document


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
