import io

import pytest
from PIL import Image
from PIL.PngImagePlugin import PngInfo

from portal.letterhead.context import letterhead_of
from portal.letterhead.logos import redraw
from portal.reading.errors import Unreadable
from tests.support.pages import upload, url, words


def picture(kind="PNG", mode="RGB", size=(60, 20), colour="navy", **options):
    output = io.BytesIO()
    Image.new(mode, size, colour).save(output, kind, **options)
    return output.getvalue()


def test_an_admin_sets_keeps_and_removes_the_parts(world):
    client, page = world.client(world.admin), url("letterhead:edit", world.agency)
    assert letterhead_of(world.agency).shown_name == "Nevada Medicaid"
    sent = {"name": "<b>Division</b>", "signatory_name": "The Director", "address": "A\r\n\r\nB"}
    client.post(page, sent | {"logo": upload(picture("JPEG"), "logo.jpg")})
    shown = client.post(page, sent | {"signatory_title": "Head"}, follow=True)
    assert "For <b>Division</b>: The Director Head" in words(shown)
    assert "data:image/png;base64," in shown.text
    refused = client.post(page, {"logo": upload("<svg/>", "logo.png")})
    assert "Logo (optional): The file is not a PNG" in words(refused)
    assert letterhead_of(world.agency).address == "A\nB"
    client.post(page, sent | {"remove_logo": "on"})
    assert letterhead_of(world.agency).logo_uri == ""
    assert letterhead_of(world.foreign_agency).shown_name == "Rhode Island Medicaid"


@pytest.mark.parametrize(
    ("options", "pixel"),
    [
        ({"mode": "RGBA", "colour": (0, 0, 0, 0)}, (255, 255, 255)),
        ({"mode": "I;16", "colour": 128 * 257}, (128, 128, 128)),
        ({"kind": "GIF"}, (0, 0, 128)),
        ({"kind": "JPEG", "mode": "CMYK", "colour": (0, 0, 0, 255)}, (0, 0, 0)),
    ],
)
def test_a_logo_keeps_its_look_on_white_paper(options, pixel):
    assert Image.open(io.BytesIO(redraw(picture(**options)))).getpixel((5, 5)) == pixel


def test_only_the_pixels_are_kept_and_at_a_letters_size():
    notes = PngInfo()
    notes.add_text("Author", "private")
    drawn = redraw(picture(size=(2000, 200), pnginfo=notes) + b"private")
    assert b"private" not in drawn
    assert Image.open(io.BytesIO(drawn)).size == (1000, 100)


@pytest.mark.parametrize(
    ("options", "length", "message"),
    [
        ({"kind": "TIFF"}, None, "not a PNG"),
        ({}, 60, "damaged"),
        ({"mode": "1", "size": (5000, 4000), "colour": 1}, None, "pixels"),
    ],
)
def test_a_bad_picture_is_explained(options, length, message, monkeypatch):
    monkeypatch.setattr("PIL.ImageFile.LOAD_TRUNCATED_IMAGES", True)  # as WeasyPrint leaves it
    with pytest.raises(Unreadable, match=message):
        redraw(picture(**options)[:length])
