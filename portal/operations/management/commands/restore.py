from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand

from portal.operations import serving
from portal.operations.backup.archive import BackupError, key_fingerprint
from portal.operations.backup.restoring import restore
from portal.operations.outages import explained


class Command(BaseCommand):
    help = "Load a backup into an empty installation, on SQLite or PostgreSQL."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")
        parser.add_argument(
            "--identity", type=Path, metavar="FILE", help="the private key of an encrypted backup"
        )

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        serving.make_data_folder()
        with explained(BackupError):
            manifest = restore(file, options.get("identity"))
        self.stdout.write(
            f"Restored {manifest.contents}, as of {manifest.taken_at:%Y-%m-%d %H:%M} UTC. "
            "Run `verify` to check them."
        )
        keys = [settings.SECRET_KEY, *settings.SECRET_KEY_FALLBACKS]
        if manifest.key_fingerprint not in map(key_fingerprint, keys):
            self.stdout.write(
                "The backup was taken under another secret key. Add that key to "
                "MLR_OLD_SECRET_KEYS, or two-step codes and links sent by mail before the backup "
                "will not work, and PDFs will be sealed with a new key."
            )
