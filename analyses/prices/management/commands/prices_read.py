import json
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

import msgspec
from django.core.management.base import BaseCommand, CommandError

from analyses.prices.reading import console, native_settings
from analyses.prices.reading.errors import UnreadableFile
from portal.terminal import progress_bar


class Command(BaseCommand):
    help = "Read a hospital's or an insurer's price file into a folder of Parquet tables."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="CSV or JSON: plain, gzipped or zipped")
        parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="where to write")
        parser.add_argument(
            "--providers",
            type=Path,
            nargs="+",
            default=[],
            metavar="FILE",
            help="provider files that an insurer's file points to, or zips of them",
        )
        parser.add_argument("--json", action="store_true", help="print the report as JSON")

    def handle(self, *, file: Path, out: Path, providers: list[Path], **options: Any) -> None:
        native_settings.choose()
        from analyses.prices.reading.files import read_file

        try:
            with progress_bar(file.name, wanted=options["verbosity"] > 0) as progress:
                report = read_file(file, out, progress, {path.name: path for path in providers})
        except UnreadableFile as error:
            raise CommandError(f"{file.name}: {error}") from None
        except OSError as error:
            raise CommandError(f"{error.filename or out}: {error.strerror or error}.") from None
        except KeyboardInterrupt:
            raise CommandError("Stopped. Nothing was written.", returncode=130) from None
        if options["json"]:
            self.stdout.write(json.dumps(msgspec.to_builtins(report), indent=2))
        else:
            self.stdout.write(console.summary(report))
