"""Whole installations as real processes. Production runs the commands of docker-compose.yml."""

import importlib
import multiprocessing
import os
import secrets
import signal
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import httpx
import yaml

from tests.production.processes import Process, bare_environment, free_port
from tests.production.proxy import Proxy
from tests.production.services import Bucket, Clamd, MailServer, Postgres, Redis
from tests.support.waiting import wait_for

ROOT = Path(__file__).resolve().parents[2]
MANAGE = [sys.executable, str(ROOT / "manage.py")]
SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
QUICK_CLOCK = {
    "MLR_SWEEP_SECONDS": "1",
    "MLR_SILENCE_SECONDS": "4",
    "MLR_DATABASE_WAIT_SECONDS": "3",
    "MLR_WORKERS_GIVE_WAY": "false",  # other tests keep the machine busy
}


def compose_command(service):
    """The service's command, with the programs of this checkout in place of the image's."""
    program, *arguments = SERVICES[service]["command"]
    here = {"mlr-portal": MANAGE, "celery": [sys.executable, "-m", "celery"]}
    return [*here.get(program, [program]), *arguments]


def manage(environment, *arguments, check=True):
    done = subprocess.run(
        [*MANAGE, *map(str, arguments)], env=environment, capture_output=True, text=True
    )
    assert not (check and done.returncode), done.stderr
    return done


class DirectAccess:
    """Calls the functions of `direct_access` in a process set up as the portal's are."""

    def __init__(self, environment):
        spawn = multiprocessing.get_context("spawn")
        self._pool = ProcessPoolExecutor(1, spawn, join_installation, (environment,))

    def __getattr__(self, name):
        return lambda *given, **named: self._pool.submit(_call, name, given, named).result()

    def close(self):
        self._pool.shutdown()


def join_installation(environment):
    import django

    os.environ.clear()
    os.environ.update(environment, DJANGO_SETTINGS_MODULE="portal.settings")
    django.setup()


def _call(name, given, named):
    from django.db import connection

    try:
        return getattr(importlib.import_module("tests.production.direct_access"), name)(
            *given, **named
        )
    finally:
        connection.close()


class Web(Process):
    def __init__(self, command, port, log, environment):
        # The later of two options wins, so the server listens on loopback only.
        command = [*command, "--host", "127.0.0.1", "--port", port]
        super().__init__(command, log, env=environment, cwd=ROOT)
        self.port, self.url = port, f"http://127.0.0.1:{port}"
        self.base_url = environment.get("MLR_BASE_URL", self.url)

    def probe(self, path):
        return httpx.get(f"{self.url}{path}", trust_env=False, timeout=60)

    def is_ready(self):
        try:
            return self.probe("/readyz").status_code == 200
        except httpx.TransportError:
            return False

    def start_and_wait(self):
        return self.start().wait_until(self.is_ready)


class Embedded(ExitStack):
    """`serve` on SQLite, with its workers inside."""

    def __init__(self, folder, settings=QUICK_CLOCK):
        super().__init__()
        self.environment = bare_environment() | settings | {"MLR_DATA_DIR": str(folder / "data")}
        self.web = Web([*MANAGE, "serve"], free_port(), folder / "web.log", self.environment)
        self.direct_access = DirectAccess(self.environment)
        self.callback(self.web.kill)
        self.callback(self.direct_access.close)


class Production(ExitStack):
    """PostgreSQL, Redis, S3, SMTP, two web servers behind a proxy, three workers and beat.

    With S3, no two of the portal's processes share a data folder or a scratch folder.
    """

    def __init__(self, folder):
        super().__init__()
        self.folder = folder

    def build(self, settings=QUICK_CLOCK, *, on_s3=True, scanning=False):
        self.bucket = self._kept(Bucket(self.folder)) if on_s3 else None
        self.clamd = self._kept(Clamd(self.folder)) if scanning else None
        self.postgres = self._kept(Postgres(self.folder))
        self.redis = self._kept(Redis(compose_command("redis"), self.folder))
        self.mail = self._kept(MailServer())
        ports = [free_port(), free_port()]
        self.proxy = self._kept(Proxy(ports, self.folder))
        self.environment = bare_environment() | {
            "DATABASE_URL": self.postgres.url(),
            "REDIS_URL": self.redis.url,
            "EMAIL_URL": self.mail.url,
            "MLR_SECRET_KEY": secrets.token_hex(32),
            "MLR_BASE_URL": self.proxy.url,
            "MLR_DATA_DIR": str(self.folder / "data"),
            "MLR_METRICS_TOKEN": secrets.token_hex(16),
            **settings,
        }
        if self.clamd:
            self.environment["MLR_CLAMD_URL"] = self.clamd.url
        if self.bucket:
            self.environment |= self.bucket.settings("portal")
        self.web = self._web("web", ports[0])
        self.second_web = self._web("second-web", ports[1], "--processes", "1")
        self.filings, self.analyses, self.beat = map(self._celery, ["filings", "analyses", "beat"])
        self.awaited = self._celery("awaited")
        self.direct_access = self._kept(DirectAccess(self.environment))
        self.postgres.start()
        subprocess.run(
            compose_command("migrate"), env=self.environment, check=True, stdout=subprocess.DEVNULL
        )
        return self

    def start(self, *processes):
        """Start the services, and those of the processes that are not running: by default, all."""
        for service in filter(
            None, (self.postgres, self.redis, self.mail, self.bucket, self.clamd)
        ):
            service.start()
        self.redis.process.signal(signal.SIGCONT)
        every = (self.web, self.second_web, self.filings, self.awaited, self.analyses, self.beat)
        for process in [process.start() for process in processes or every]:
            if isinstance(process, Web):
                process.wait_until(process.is_ready)
        return self

    def wait_for_blocked_query(self, table):
        blocked = (
            "SELECT count(*) FROM pg_locks WHERE NOT granted AND relation = %s::text::regclass"
            " AND pid IN (SELECT pid FROM pg_stat_activity WHERE query LIKE 'INSERT%%')"
        )
        with self.postgres.connect(autocommit=True) as database:
            wait_for(lambda: database.execute(blocked, [table]).fetchone()[0], f"a row of {table}")

    def _kept(self, part):
        self.callback(part.close)
        return part

    def _environment_of(self, name):
        if not self.bucket:
            return dict(self.environment)
        disk = self.folder / "disks" / name
        (disk / "tmp").mkdir(parents=True)
        return self.environment | {"MLR_DATA_DIR": str(disk / "data"), "TMPDIR": str(disk / "tmp")}

    def _web(self, name, port, *options):
        log = self.folder / f"{name}.log"
        web = Web([*compose_command("web"), *options], port, log, self._environment_of(name))
        self.callback(web.kill)
        return web

    def _celery(self, service):
        environment = self._environment_of(service)
        environment["MLR_ALIVE_FILE"] = str(self.folder / f"{service}.alive")
        log = self.folder / f"{service}.log"
        process = Process(compose_command(service), log, env=environment, cwd=ROOT)
        self.callback(process.kill)
        return process
