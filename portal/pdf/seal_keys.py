"""The installation's key for sealing PDFs: the operator's own, or one made when first needed."""

import logging
import ssl
from contextlib import suppress
from datetime import timedelta
from functools import lru_cache
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from cryptography import x509
from cryptography.fernet import InvalidToken
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import Encoding, pkcs12
from django.conf import settings
from django.utils import timezone

from portal import encryption
from portal.models import SealKey
from portal.pdf.sealing import Seal

logger = logging.getLogger(__name__)

LIFETIME = timedelta(days=30 * 365)
PURPOSE = "seal"


class UnusableSeal(Exception):
    """The message says what is wrong with the operator's file."""


def current() -> Seal:
    if not settings.SEAL_FILE:
        return _kept()
    try:
        content = Path(settings.SEAL_FILE).read_bytes()
    except OSError as error:
        raise UnusableSeal(f"MLR_SEAL_FILE cannot be read: {error.strerror}.") from error
    seal = _supplied(content, settings.SEAL_PASSWORD)
    own = x509.load_der_x509_certificate(seal.certificates[0])
    if not own.not_valid_before_utc <= timezone.now() <= own.not_valid_after_utc:
        raise UnusableSeal(
            f"The certificate in MLR_SEAL_FILE is valid only from {own.not_valid_before_utc:%F} "
            f"to {own.not_valid_after_utc:%F}. Supply a current one."
        )
    return seal


def certificates_as_pem() -> str:
    """The certificate in use, then those of the keys that the portal made before."""
    in_use = ssl.DER_cert_to_PEM_cert(current().certificates[0])
    made = SealKey.objects.order_by("-pk").values_list("certificate", flat=True)
    return "".join(dict.fromkeys([in_use, *made]))


def _kept() -> Seal:
    cipher = encryption.cipher(PURPOSE)
    rows = list(SealKey.objects.order_by("-pk"))
    for row in rows:
        with suppress(InvalidToken):
            return _opened(row)
    if rows:
        logger.warning("The seal's key was stored under another secret key, so a new one is made.")
    key = ec.generate_private_key(ec.SECP256R1())
    row, _ = SealKey.objects.get_or_create(
        secret_fingerprint=encryption.key_fingerprint(settings.SECRET_KEY),
        defaults={
            "private_key": cipher.encrypt(_as_der(key)).decode(),
            "certificate": _self_signed(key).public_bytes(Encoding.PEM).decode(),
        },
    )
    return _opened(row)


def _opened(row: SealKey) -> Seal:
    private_key = encryption.cipher(PURPOSE).decrypt(row.private_key)
    return Seal(private_key, (ssl.PEM_cert_to_DER_cert(row.certificate),))


def _self_signed(key: ec.EllipticCurvePrivateKey) -> x509.Certificate:
    title = f"MLR Portal at {urlsplit(settings.BASE_URL).hostname}"[:64]
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, title)])
    # A day early, for readers whose clocks are behind.
    start = timezone.now() - timedelta(days=1)
    usage = x509.KeyUsage(
        digital_signature=True,
        content_commitment=True,
        key_encipherment=False,
        data_encipherment=False,
        key_agreement=False,
        key_cert_sign=False,
        crl_sign=False,
        encipher_only=False,
        decipher_only=False,
    )
    return (
        x509.CertificateBuilder(
            name, name, key.public_key(), x509.random_serial_number(), start, start + LIFETIME
        )
        .add_extension(usage, critical=True)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), critical=False)
        .sign(key, hashes.SHA256())
    )


@lru_cache(maxsize=1)
def _supplied(content: bytes, password: str) -> Seal:
    secret = password.encode() or None
    key: Any
    try:
        if b"-----BEGIN" in content:
            key = serialization.load_pem_private_key(content, secret)
            certificates = x509.load_pem_x509_certificates(content)
        else:
            key, first, others = pkcs12.load_key_and_certificates(content, secret)
            certificates = [first, *others] if first else others
    except (ValueError, TypeError) as error:
        raise UnusableSeal(
            "MLR_SEAL_FILE must hold a private key and its certificate, as PKCS#12 or PEM, and "
            "MLR_SEAL_PASSWORD must be its password, if it has one."
        ) from error
    if not isinstance(key, rsa.RSAPrivateKey | ec.EllipticCurvePrivateKey):
        raise UnusableSeal("MLR_SEAL_FILE must hold an RSA or ECDSA private key.")
    own = [each for each in certificates if each.public_key() == key.public_key()]
    if not own:
        raise UnusableSeal("MLR_SEAL_FILE holds no certificate for its private key.")
    in_order = dict.fromkeys([own[0], *certificates])
    return Seal(_as_der(key), tuple(each.public_bytes(Encoding.DER) for each in in_order))


def _as_der(key: rsa.RSAPrivateKey | ec.EllipticCurvePrivateKey) -> bytes:
    form = serialization.PrivateFormat.PKCS8
    return key.private_bytes(Encoding.DER, form, serialization.NoEncryption())
