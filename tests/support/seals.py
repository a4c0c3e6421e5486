"""What other programs make of a PDF's seal."""

import io
import shutil
import ssl
import subprocess
import tempfile
from pathlib import Path

from asn1crypto import cms
from pypdf import PdfReader

from tests.support.prerequisites import require


def pdfsig(document):
    """poppler's report on the signatures."""
    require(shutil.which("pdfsig"), "poppler-utils is not installed")
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "document.pdf").write_bytes(document)
        command = ["pdfsig", "-nocert", path]
        return subprocess.run(command, capture_output=True, text=True).stdout


def is_sealed(document):
    report = pdfsig(document)
    return "Signature is Valid" in report and "Total document signed" in report


def certificate_in(document):
    signature = PdfReader(io.BytesIO(document)).get_fields()["Seal"]["/V"]["/Contents"]
    signed = cms.ContentInfo.load(getattr(signature, "original_bytes", signature))["content"]
    return ssl.DER_cert_to_PEM_cert(signed["certificates"][0].chosen.dump())
