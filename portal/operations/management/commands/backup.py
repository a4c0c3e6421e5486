from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from portal.installation import require_tables
from portal.operations.backup.archive import BackupError
from portal.operations.backup.taking import take
from portal.operations.outages import explained


class Command(BaseCommand):
    help = "Write the database and every stored file to one zip file, while the portal runs."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--out", type=Path, required=True, metavar="FILE")
        parser.add_argument(
            "--encrypt-to",
            action="append",
            metavar="RECIPIENT",
            help="an age or SSH public key; give it again for each key that may open the backup",
        )

    def handle(self, *args: Any, out: Path, **options: Any) -> None:
        require_tables()
        with explained(BackupError):
            manifest, damaged = take(out, options.get("encrypt_to") or ())
        self.stdout.write(f"Wrote {manifest.contents} to {out}.")
        if damaged:
            heading = "The backup was written, but these files were already missing or altered:"
            raise CommandError("\n".join([heading, *damaged]))
