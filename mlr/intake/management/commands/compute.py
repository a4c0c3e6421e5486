import json
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from mlr.engine import DEFAULT_RULEBOOK, as_json
from mlr.intake.files import read_filing_file
from mlr.intake.management.files import RULEBOOK_HELP, named_rulebook, save
from mlr.intake.terminal import to_text
from portal.pdf import PdfUnavailable
from portal.reading.errors import Unreadable


class Command(BaseCommand):
    help = "Compute the MLR, the remittance and the findings from a file. Needs no database."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "file",
            type=Path,
            metavar="FILE",
            help="JSON, the portal's workbook, or a table with the columns line and amount",
        )
        parser.add_argument(
            "--rulebook",
            metavar="NAME",
            help=f"{RULEBOOK_HELP} (default: the one that FILE names, else {DEFAULT_RULEBOOK})",
        )
        parser.add_argument("--json", action="store_true", help="print the result as JSON")
        parser.add_argument("--pdf", type=Path, metavar="OUT", help="also write the report as PDF")

    def handle(self, *args: Any, **options: Any) -> None:
        source, pdf = Path(options["file"]), options["pdf"] and Path(options["pdf"])
        rulebook = named_rulebook(options["rulebook"]) if options["rulebook"] else None
        if pdf and pdf.resolve() == source.resolve():
            raise CommandError(f"The PDF would replace {source}. Give --pdf another name.")
        try:
            filing = read_filing_file(source, rulebook)
            evaluation = filing.evaluate()
            if pdf:
                from mlr.filings.documents import calculation_pdf

                save(pdf, calculation_pdf(filing.rulebook, filing.report, filing.terms, evaluation))
        except (Unreadable, PdfUnavailable) as error:
            raise CommandError(error) from None
        if options["json"]:
            about = {"rulebook": filing.rulebook.name, "unmatched": filing.unmatched}
            self.stdout.write(json.dumps(as_json(evaluation) | about, indent=2))
        else:
            self.stdout.write(to_text(filing, evaluation))
