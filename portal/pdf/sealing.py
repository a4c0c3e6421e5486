"""A PAdES signature on a PDF, through pyHanko. It needs no settings, so a child can run it."""

import io
import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

# pyHanko imports a kind of key that no seal uses, and would say so in the logs.
warnings.filterwarnings("ignore", "DSA is deprecated")


@dataclass(frozen=True)
class Seal:
    """In DER. The first certificate is the key's own, and any others are its issuers'."""

    private_key: bytes = field(repr=False)
    certificates: tuple[bytes, ...]


def apply(document: bytes, seal: Seal) -> bytes:
    """Appends to the document, so its pages and tags stay as they are."""
    from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
    from pyhanko.sign import fields, signers

    about = signers.PdfSignatureMetadata(
        field_name="Seal",
        md_algorithm="sha256",
        subfilter=fields.SigSeedSubFilter.PADES,
        certify=True,
        docmdp_permissions=fields.MDPPerm.NO_CHANGES,
        reason="Made by MLR Portal, and unchanged since",
    )
    # PDF/UA wants a field to have a readable name, and to be tagged unless it is off the page.
    place = fields.SigFieldSpec(
        "Seal",
        readable_field_name="The portal's seal",
        invis_sig_settings=fields.InvisSigSettings(box_out_of_bounds=True),
    )
    signer = signers.PdfSigner(about, _signer(seal), new_field_spec=place)
    writer = IncrementalPdfFileWriter(io.BytesIO(document))
    # Without a size, pyHanko signs twice to learn it. The room is in hexadecimal digits.
    room = 2 * (sum(map(len, seal.certificates)) + 3000)
    # pyHanko starts an event loop, which it cannot do in a thread that has one.
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(signer.sign_pdf, writer, bytes_reserved=room).result().getvalue()


@lru_cache(maxsize=1)
def _signer(seal: Seal) -> Any:
    from asn1crypto import keys, x509
    from pyhanko.sign.signers import SimpleSigner
    from pyhanko_certvalidator.registry import SimpleCertificateStore

    own, *issuers = map(x509.Certificate.load, seal.certificates)
    private_key = keys.PrivateKeyInfo.load(seal.private_key)
    return SimpleSigner(own, private_key, SimpleCertificateStore.from_certs(issuers))
