"""Secrets that are stored encrypted, so that a copy of the database alone gives none away."""

import base64

from cryptography.fernet import Fernet, MultiFernet
from django.conf import settings
from django.utils.crypto import salted_hmac


def cipher(purpose: str) -> MultiFernet:
    """Encrypts with the secret key, and decrypts with it or an earlier one."""
    keys = [
        salted_hmac(purpose, "", secret, algorithm="sha256").digest()
        for secret in (settings.SECRET_KEY, *settings.SECRET_KEY_FALLBACKS)
    ]
    return MultiFernet([Fernet(base64.urlsafe_b64encode(key)) for key in keys])


def key_fingerprint(secret_key: str) -> str:
    return salted_hmac("backup", "", secret=secret_key, algorithm="sha256").hexdigest()[:16]
