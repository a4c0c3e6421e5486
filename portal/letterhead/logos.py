"""An uploaded picture, drawn again as a small PNG so that nothing but its pixels is kept."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from portal.reading.errors import TooLarge, Unreadable
from portal.reading.limits import MEGABYTE, Limits

LIMITS = Limits(file_bytes=5 * MEGABYTE)
FORMATS = ("PNG", "JPEG", "GIF", "WEBP")
MOST_PIXELS = 16_000_000
# About 400 dots to the inch at the size that a letter prints it.
KEPT_SIZE = (1000, 320)


def redraw(data: bytes) -> bytes:
    from PIL import Image, ImageOps

    LIMITS.require_bytes(len(data))
    too_large = TooLarge(f"The picture has more than the limit of {MOST_PIXELS:,} pixels.")
    try:
        with warnings.catch_warnings(action="ignore", category=Image.DecompressionBombWarning):
            opened = Image.open(io.BytesIO(data), formats=FORMATS)
        if opened.width * opened.height > MOST_PIXELS:
            raise too_large
        with _whole_pictures_only():
            opened.load()
        picture = ImageOps.exif_transpose(opened)
        if picture.mode.startswith("I"):
            # Pillow would clip 16-bit greys to white.
            picture = picture.convert("I").point(lambda grey: grey / 257)
        picture = picture.convert("RGBA")
    except Image.UnidentifiedImageError:
        raise Unreadable(
            "The file is not a PNG, JPEG, GIF or WebP picture. Save an SVG or PDF logo as PNG."
        ) from None
    except Image.DecompressionBombError:
        raise too_large from None
    except TooLarge:
        raise
    except (OSError, SyntaxError, ValueError, EOFError):
        raise Unreadable("The picture is damaged or cut short. Save it again.") from None
    picture.thumbnail(KEPT_SIZE)
    paper = Image.new("RGB", picture.size, "white")
    paper.paste(picture, mask=picture)
    output = io.BytesIO()
    paper.save(output, "PNG")
    return output.getvalue()


@contextmanager
def _whole_pictures_only() -> Iterator[None]:
    """Importing WeasyPrint tells Pillow, for the whole process, to take pictures cut short."""
    from PIL import ImageFile

    before, ImageFile.LOAD_TRUNCATED_IMAGES = ImageFile.LOAD_TRUNCATED_IMAGES, False
    try:
        yield
    finally:
        ImageFile.LOAD_TRUNCATED_IMAGES = before
