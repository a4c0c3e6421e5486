"""Backups in the age format, which the `age` program opens too."""

import os
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

import pyrage

from portal.operations.backup.archive import BackupError

_STARTS = (b"age-encryption.org/", b"-----BEGIN AGE ENCRYPTED FILE-----")
_LARGEST_KEY_FILE = 64 * 1024


def recipients_from(keys: Sequence[str]) -> list[Any]:
    """Each is a public key, of age or of SSH."""
    return [_recipient(key.strip()) for key in keys]


def _recipient(key: str) -> Any:
    for kind in (pyrage.x25519, pyrage.ssh):
        with suppress(pyrage.RecipientError):
            return kind.Recipient.from_str(key)
    # Not quoted, as it may be a private key.
    raise BackupError(
        "--encrypt-to needs a public key, which starts with age1, ssh-ed25519 or ssh-rsa. "
        "`age-keygen -y FILE` prints the one for your identity file."
    )


@contextmanager
def encrypting(out: IO[bytes], recipients: Sequence[Any]) -> Iterator[IO[bytes]]:
    """What is written goes through a pipe, so no plain byte reaches a disk."""
    reading, writing = os.pipe()

    def encrypt() -> None:
        with os.fdopen(reading, "rb") as plain:
            pyrage.encrypt_io(plain, out, recipients)

    with ThreadPoolExecutor(1) as thread:
        encryption = thread.submit(encrypt)
        try:
            with os.fdopen(writing, "wb") as plain:
                yield plain
        except BrokenPipeError:
            if not encryption.exception():
                raise
        if error := encryption.exception():
            raise BackupError(f"The encrypted backup could not be written: {error}") from error


@contextmanager
def opened(source: Path, identity_file: Path | None) -> Iterator[IO[bytes]]:
    """The backup's zip. An encrypted one is decrypted whole, to a file with no name, first."""
    with source.open("rb") as stream:
        is_encrypted = stream.peek().lstrip().startswith(_STARTS)
        if not is_encrypted and identity_file:
            raise BackupError(
                f"{source} is not an encrypted backup. If it is a plain one, leave out --identity."
            )
        if not is_encrypted:
            yield stream
            return
        if not identity_file:
            raise BackupError(f"{source} is encrypted. Give its private key with --identity FILE.")
        identities = _identities(identity_file)
        with tempfile.TemporaryFile() as plain:
            _decrypt(source, stream, plain, identities)
            plain.seek(0)
            yield plain


def _decrypt(source: Path, stream: IO[bytes], plain: IO[bytes], identities: list[Any]) -> None:
    try:
        pyrage.decrypt_io(stream, plain, identities)
        plain.flush()
    except (pyrage.DecryptError, OSError) as error:
        if "No matching keys" in str(error):
            reason = "was not encrypted to this identity"
        elif "No space left" in str(error):
            reason = f"does not fit in {tempfile.gettempdir()}. Point TMPDIR at a larger folder"
        else:
            reason = "is cut short or damaged"
        raise BackupError(f"{source} {reason}. Nothing was restored.") from error


def _identities(path: Path) -> list[Any]:
    with path.open("rb") as stream:
        content = stream.read(_LARGEST_KEY_FILE)
    # PowerShell's `>` writes UTF-16.
    is_wide = content.startswith((b"\xff\xfe", b"\xfe\xff"))
    text = content.decode("utf-16" if is_wide else "utf-8-sig", errors="replace")
    with suppress(pyrage.IdentityError):
        if "PRIVATE KEY-----" in text:
            return [pyrage.ssh.Identity.from_buffer(text.encode())]
        lines = [line.strip() for line in text.splitlines()]
        if keys := [line for line in lines if line and not line.startswith("#")]:
            return [pyrage.x25519.Identity.from_str(key) for key in keys]
    raise BackupError(
        f"{path} is not an identity. Give the file that `age-keygen` wrote, or a private SSH key, "
        "with no passphrase on it."
    )
