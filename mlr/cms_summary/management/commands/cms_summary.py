from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from mlr.cms_summary.documents import WRITERS
from mlr.cms_summary.reports import annual, reports_of
from mlr.models import Filing
from portal.installation import require_tables
from portal.pdf import PdfUnavailable

FILTERS = {
    "state": ("agency__state", "two letters, such as NV"),
    "agency": ("agency__name", "an agency's name"),
    "period": ("period__name", "a period's name"),
    "plan": ("plan__name", "a plan's name"),
    "program": ("contract__program", "a program's name"),
}


class Command(BaseCommand):
    help = "Write the summary of approved MLR reports that a state sends to CMS."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--out", type=Path, required=True, help="an .xlsx, .csv or .pdf file")
        for name, (_, meaning) in FILTERS.items():
            parser.add_argument(f"--{name}", help=meaning)

    def handle(self, *args: Any, out: Path, **options: Any) -> None:
        write = WRITERS.get(out.suffix.lower().removeprefix("."))
        if write is None:
            raise CommandError("--out must end in .xlsx, .csv or .pdf.")
        require_tables()
        filings = annual(Filing.objects.all())
        for name, (column, _) in FILTERS.items():
            if wanted := options[name]:
                narrowed = filings.filter(**{f"{column}__iexact": wanted.strip()})
                if not narrowed.exists():
                    known = sorted(set(filings.values_list(column, flat=True)))[:20]
                    raise CommandError(
                        f"No annual filing has the {name} “{wanted}”. "
                        f"There are: {', '.join(known)}."
                    )
                filings = narrowed
        reports = reports_of(filings)
        if not reports:
            raise CommandError("No report is approved yet, so there is nothing to summarise.")
        try:
            out.write_bytes(write(reports))
        except PdfUnavailable as problem:
            raise CommandError(str(problem)) from problem
        except OSError as error:
            raise CommandError(f"Cannot write {out}: {error.strerror}.") from error
        self.stdout.write(f"Wrote {out}. Approved reports: {len(reports):,}.")
        if left_out := filings.filter(approved_version=None).count():
            self.stdout.write(f"Left out, as not approved: {left_out:,}.")
        for report in reports:
            for gap in report.gaps:
                self.stdout.write(f"To complete: {report.filing}: {gap}.")
