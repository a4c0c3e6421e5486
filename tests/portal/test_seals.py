import asyncio
import io
import subprocess
from datetime import timedelta
from unittest import mock

import pytest
from django.utils import timezone
from pypdf import PdfReader

from portal import pdf
from portal.models import SealKey
from portal.pdf import PdfUnavailable, pango_problem, render_pdf, seal_keys, sealing
from tests.support.pages import content, url
from tests.support.prerequisites import require
from tests.support.seals import certificate_in, is_sealed, pdfsig


@pytest.fixture(autouse=True)
def pango():
    require(not pango_problem(), "Pango is not installed")


def sealed():
    return render_pdf("pdf/base.html", {}, sealed=True)


def test_a_report_and_its_letter_are_sealed_and_tagged_and_any_change_shows(world):
    version = world.approve()
    world.run_jobs()
    client = world.client(world.officer)
    documents = [content(client.get(each.get_absolute_url())) for each in version.documents.all()]
    assert len(documents) == 2
    for document in documents:
        assert is_sealed(document)
        assert "ETSI.CAdES.detached" in pdfsig(document)
        root = PdfReader(io.BytesIO(document)).root_object
        assert root["/MarkInfo"]["/Marked"] and root["/StructTreeRoot"]["/K"]
        assert b"pdfuaid" in root["/Metadata"].get_data()
        assert certificate_in(document) == world.client(None).get(url("operations:seal")).text

    report = documents[0]
    at = report.index(b"stream\n") + 20
    assert "Digest Mismatch" in pdfsig(report[:at] + bytes([report[at] ^ 1]) + report[at + 1 :])
    assert "Not total document signed" in pdfsig(report + b"\n% added\n")


def test_a_thread_with_an_event_loop_can_seal(db):
    async def seal():
        return sealing.apply(render_pdf("pdf/base.html", {}), key)

    key = seal_keys.current()
    assert is_sealed(asyncio.run(seal()))


def test_a_web_process_has_its_child_seal_too(db, request):
    pdf.typeset_in_child_processes()
    request.addfinalizer(pdf._in_child.clear)
    assert is_sealed(sealed())


def test_the_key_is_kept_encrypted_and_outlives_a_change_of_secret_key(db, settings):
    first, old_key = seal_keys.current(), settings.SECRET_KEY
    assert SealKey.objects.get().private_key.startswith("gAAAA")  # a Fernet token
    settings.SECRET_KEY, settings.SECRET_KEY_FALLBACKS = "another key", [old_key]
    assert seal_keys.current() == first
    settings.SECRET_KEY_FALLBACKS = []
    assert seal_keys.current() == seal_keys.current() != first
    assert seal_keys.certificates_as_pem().count("BEGIN CERTIFICATE") == 2


def test_the_operators_own_key_is_used_and_a_wrong_one_is_explained(settings, tmp_path):
    def openssl(arguments):
        subprocess.run(
            ["openssl", *arguments.split()], cwd=tmp_path, check=True, capture_output=True
        )

    openssl("req -x509 -newkey rsa:2048 -nodes -subj /CN=Medicaid -days 2 -keyout key -out crt")
    openssl("pkcs12 -export -inkey key -in crt -passout pass:word -out both.p12")
    (tmp_path / "both.pem").write_text("".join((tmp_path / n).read_text() for n in ("crt", "key")))
    for name, password in [("both.pem", ""), ("both.p12", "word")]:
        settings.SEAL_FILE, settings.SEAL_PASSWORD = tmp_path / name, password
        assert is_sealed(document := sealed())
        assert certificate_in(document) == (tmp_path / "crt").read_text()

    later = timezone.now() + timedelta(days=3)
    with (
        mock.patch.object(timezone, "now", return_value=later),
        pytest.raises(PdfUnavailable, match="Supply a current one"),
    ):
        sealed()
    for name, reason in [
        ("both.p12", "must be its password"),
        ("crt", "must hold a private key"),
        ("absent", "cannot be read"),
    ]:
        settings.SEAL_FILE, settings.SEAL_PASSWORD = tmp_path / name, ""
        with pytest.raises(PdfUnavailable, match=reason):
            sealed()
