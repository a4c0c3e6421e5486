import time
from argparse import ArgumentParser
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from analyses.prices.actions import files
from analyses.prices.actions.roles import ANALYSTS
from analyses.prices.models import PriceFile
from analyses.prices.reading import console
from portal.models import Agency, Job, Membership
from portal.terminal import progress_bar

POLL_SECONDS = 0.3


class Command(BaseCommand):
    help = "Add price files of any size to an agency's prices. The portal's workers read them."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("paths", type=Path, nargs="+", metavar="FILE", help="plain, gzipped or zipped")
        add("--by", required=True, metavar="EMAIL", help="the reviewer or admin who adds them")
        add("--agency", default="", help="its name, if that person works for several")
        add("--providers", type=Path, nargs="+", default=[], metavar="FILE", help="provider files")
        add("--no-wait", action="store_true", help="stop once the files are in the queue")

    def handle(self, *, paths: list[Path], providers: list[Path], **options: Any) -> None:
        adder, bars = _adder(options["by"], options["agency"]), options["verbosity"] > 0
        for path in (*paths, *providers):
            if not path.is_file():
                raise CommandError(f"{path} is not a file.")
        added = [_add(path, providers, adder, bars) for path in paths]
        self.stdout.write(f"Files in the queue of {adder.agency}: {len(added):,}")
        if options["no_wait"]:
            return
        self.stdout.write("Waiting for the portal's workers. Ctrl-C leaves them at work.")
        failures = [file.name for file in added if not self._follow(file, bars)]
        if failures:
            raise CommandError(f"Not read: {', '.join(failures)}.")

    def _follow(self, file: PriceFile, bars: bool) -> bool:
        job = Job.objects.get(pk=file.job_id or 0)
        with progress_bar(f"Reading {file.name}", wanted=bars) as progress:
            while job.is_active:
                if progress:
                    progress(file.size * job.percent // 100, file.size)
                time.sleep(POLL_SECONDS)
                job.refresh_from_db()
        if job.state != Job.State.DONE:
            self.stderr.write(f"{file.name}: {job.error or job.get_state_display()}")
            return False
        read = PriceFile.objects.filter(pk=file.pk).first()
        outcome = console.summary(read.report) if read and read.report else "Since replaced."
        self.stdout.write(f"\n{file.name}\n{outcome}")
        return True


def _adder(email: str, agency: str) -> Membership:
    held = Membership.objects.filter(
        user__email__iexact=email, user__is_active=True, role__in=ANALYSTS
    )
    if agency:
        held = held.filter(agency__in=Agency.objects.filter(name__iexact=agency))
    places = {membership.agency.name: membership for membership in held}
    if not places:
        raise CommandError(f"{email} is not a reviewer or an admin of {agency or 'any agency'}.")
    if len(places) > 1:
        raise CommandError(f"Choose one with --agency: {', '.join(places)}.")
    return places.popitem()[1]


def _add(path: Path, providers: list[Path], adder: Membership, bars: bool) -> PriceFile:
    try:
        with ExitStack() as stack:
            return files.add(
                adder.agency,
                path.name,
                stack.enter_context(path.open("rb")),
                by=adder.user,
                providers=[(each.name, stack.enter_context(each.open("rb"))) for each in providers],
                progress=stack.enter_context(progress_bar(f"Storing {path.name}", wanted=bars)),
            )
    except OSError as error:
        raise CommandError(f"{error.filename or path}: {error.strerror or error}.") from None
