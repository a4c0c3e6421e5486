from argparse import ArgumentParser
from collections.abc import Iterator
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError

from portal import environment, mail
from portal.models import Installation
from portal.operations import serving
from portal.pdf import pango_problem, seal_keys
from portal.people.actions import setup


class Command(BaseCommand):
    help = "Serve the portal for real use, with its data in MLR_DATA_DIR."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--host", default="127.0.0.1")
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument("--processes", type=int, default=1, help="more than 1 needs REDIS_URL")

    def handle(self, *args: Any, host: str, port: int, processes: int, **options: Any) -> None:
        if processes < 1 or (processes > 1 and not settings.REDIS_URL):
            raise CommandError("--processes must be 1, or more than 1 with REDIS_URL set.")
        serving.require_free_port(host, port)
        serving.prepare_data()
        if Installation.objects.filter(is_demo=True).exists():
            raise CommandError(
                "This database holds the demo, whose passwords are public. Run `demo`, or point "
                "MLR_DATA_DIR or DATABASE_URL at a new one."
            )
        for warning in _warnings(host):
            self.stderr.write(warning)
        if not settings.REDIS_URL:
            self.stdout.write(f"Data is in {settings.DATA_DIR}")
        self.stdout.write(f"MLR Portal is at {serving.address(host, port)}/")
        if setup.is_needed():
            self.stdout.write(setup.invitation_to_set_up(serving.address(host, port)))
        self.stdout.flush()
        serving.serve(host, port, processes)


def _warnings(host: str) -> Iterator[str]:
    if not settings.REDIS_URL and (problem := pango_problem()):
        yield problem
    try:
        seal_keys.current()  # made at the first start
    except seal_keys.UnusableSeal as unusable:
        yield f"No PDF can be made. {unusable}"
    if not settings.PRODUCTION and host not in (*environment.LOOPBACK, "::1"):
        yield (
            "Other machines can reach this server without TLS. Put it behind a proxy, and set "
            "MLR_BASE_URL to the https address that users open."
        )
    if settings.PRODUCTION and mail.is_kept_in_files():
        yield f"EMAIL_URL is not set, so mail is only written to {settings.EMAIL_FILE_PATH}."
