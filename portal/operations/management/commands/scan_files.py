from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError

from portal.files import clamd, scanning
from portal.installation import require_tables
from portal.operations.outages import explained


class Command(BaseCommand):
    help = "Check uploads for viruses here and now: those never checked, or all of them."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--all", action="store_true", help="again, with the scanner's present signatures"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        require_tables()
        if not settings.CLAMD:
            raise CommandError("No virus scanner is configured. Set MLR_CLAMD_URL.")
        count, problems = 0, []
        with explained():
            for file in scanning.uploads(unscanned=not options["all"]):
                count += 1
                if problem := _problem(file):
                    problems.append(f"{file._meta.label} {file.pk}, at {file.path}: {problem}")
        self.stdout.write(f"Uploads checked: {count:,}.")
        if problems:
            raise CommandError("\n".join(["These were not found clean:", *problems]))


def _problem(file: Any) -> str:
    try:
        return scanning.scan(file)
    except FileNotFoundError:
        return "missing from storage"
    except clamd.ScanFailed:
        return "no verdict"
    except clamd.ScannerDown:
        raise CommandError("The virus scanner at MLR_CLAMD_URL does not answer.") from None
