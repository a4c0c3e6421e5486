from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError

from portal.models import Agency, Installation, User
from portal.operations import serving
from portal.pdf import pango_problem

HOST = "127.0.0.1"


class Command(BaseCommand):
    help = "Serve the portal on this machine with made-up data and one-click sign-in."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument("--seed-only", action="store_true", help="Make the data, then stop.")

    def handle(self, *args: Any, port: int, seed_only: bool, **options: Any) -> None:
        if not seed_only:
            serving.require_free_port(HOST, port)
        serving.prepare_data()
        self._seed_once()
        self.stdout.write(f"The demo's data is in {settings.DATA_DIR}")
        if seed_only:
            return
        if problem := pango_problem():
            self.stderr.write(problem)
        self.stdout.write(f"The demo is at http://{HOST}:{port}/")
        self.stdout.flush()
        serving.serve(HOST, port)

    def _seed_once(self) -> None:
        if Installation.objects.filter(is_demo=True).exists():
            return
        if User.objects.exists() or Agency.objects.exists():
            raise CommandError(
                "This database holds real data, so the demo will not run on it. "
                "Unset DATABASE_URL, and set MLR_DATA_DIR to an empty folder."
            )
        from mlr.demo.seeding import seed

        self.stdout.write("Making up plans and filings…")
        self.stdout.flush()
        seed()
