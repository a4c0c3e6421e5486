"""Preparing the data folder and serving the portal with Granian."""

import gc
import multiprocessing
import os
import socket
import sys
import threading
from collections.abc import Callable
from importlib import import_module
from typing import Any

from django.conf import settings
from django.core.management import CommandError, call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.urls import get_resolver

from portal import pdf
from portal.charts.rendering import draw_in_a_child_process
from portal.operations.outages import explained


def make_data_folder() -> None:
    try:
        settings.DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
        if not os.environ.get("MLR_SECRET_KEY") and not settings.SECRET_KEY_FILE.exists():
            # The key that this process already has, so that what it signs stays valid.
            settings.SECRET_KEY_FILE.touch(mode=0o600)
            settings.SECRET_KEY_FILE.write_text(settings.SECRET_KEY)
    except OSError as error:
        raise CommandError(
            f"Cannot write to the data folder {settings.DATA_DIR}: {error.strerror}. "
            "Set MLR_DATA_DIR to a folder that you can write to."
        ) from error


def prepare_data() -> None:
    """Make the data folder, its secret key and the database's tables."""
    make_data_folder()
    with explained():
        executor = MigrationExecutor(connection)
        if not executor.migration_plan(executor.loader.graph.leaf_nodes()):
            return
        if settings.REDIS_URL:
            # Several web processes may be starting at once.
            raise CommandError("The database is not up to date. Run `migrate` first.")
        call_command("migrate", interactive=False, verbosity=0)


def require_free_port(host: str, port: int) -> None:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        socket.create_server((host, port), family=family).close()
    except (OSError, OverflowError) as error:
        raise CommandError(
            f"Cannot listen on {host}:{port} ({error}). Choose another with --port."
        ) from error


def address(host: str, port: int) -> str:
    """Where users open the portal."""
    name = {"0.0.0.0": "127.0.0.1", "::": "[::1]", "::1": "[::1]"}.get(host, host)
    return os.environ.get("MLR_BASE_URL", "").rstrip("/") or f"http://{name}:{port}"


def serve(host: str, port: int, processes: int = 1) -> None:
    from granian import Granian
    from granian.constants import Interfaces
    from granian.log import LogLevels

    os.environ["MLR_BASE_URL"] = address(host, port)
    # glibc would give each thread a heap of its own, and each would grow to its largest page.
    os.environ.setdefault("MALLOC_ARENA_MAX", "2")
    connection.close()
    if connection.vendor == "postgresql":
        connection.close_pool()  # type: ignore[attr-defined]
    # A fresh process reads the settings again, now that the secret key exists.
    multiprocessing.set_start_method("spawn", force=True)
    Granian(
        "portal.wsgi:application",
        address=host,
        port=port,
        interface=Interfaces.WSGI,
        workers=processes,
        blocking_threads=settings.WEB_THREADS,
        respawn_failed_workers=True,
        websockets=False,
        log_level=LogLevels.error,
        workers_kill_timeout=5,
    ).serve(target_loader=_load_application, wrap_loader=False)


def _load_application() -> Callable[..., Any]:
    """Runs in Granian's worker process."""
    from portal.wsgi import application

    # isort: split
    from portal import tallies  # only once the line above has set Django up

    _load_what_first_requests_need()
    # The collector then passes over Django's own objects, and so frees old charts much sooner.
    gc.collect()
    gc.freeze()
    # A save waits for Python's lock after each query, by default 5 ms behind any page being drawn.
    sys.setswitchinterval(0.001)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    tallies.start_saving()
    if settings.REDIS_URL:
        pdf.typeset_in_child_processes()
        draw_in_a_child_process()
    else:
        from portal.operations import embedded

        embedded.start_workers()
        embedded.start_clock()
    return application


def _load_what_first_requests_need() -> None:
    """Loading takes a second, in which every save on this process would wait too."""
    from portal.broker import sender

    resolvers = [get_resolver()]
    for resolver in resolvers:
        resolvers += [inner for _, inner in resolver.namespace_dict.values()]
    sender().amqp.producer_pool  # noqa: B018  # it connects at its first message
    import_module("argon2")


def _exit_with_parent() -> None:
    """A killed server must not leave its worker holding the port."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
