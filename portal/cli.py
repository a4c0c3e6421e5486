"""The command line, run as `manage.py` or `mlr-portal`."""

import atexit
import gc
import io
import os
import sys

# These need no app loaded, and loading them all would be a fifth of their time.
STANDALONE = {"prices_read": "analyses.prices", "reserve": "mlr.reserves", "lag": "mlr.reserves"}


def main() -> None:
    # A name that the terminal's encoding lacks must not cost the whole result.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
    name = "".join(sys.argv[1:2])
    if name in STANDALONE:
        # Collecting garbage during imports and at exit is a sixth of their start and end.
        gc.set_threshold(100_000)
        atexit.register(gc.freeze)
    from django.conf import settings
    from django.core.exceptions import ImproperlyConfigured
    from django.core.management import execute_from_command_line, load_command_class

    try:
        settings.INSTALLED_APPS  # noqa: B018
    except ImproperlyConfigured as refusal:
        sys.exit(str(refusal))
    if name in STANDALONE:
        return load_command_class(STANDALONE[name], name).run_from_argv(sys.argv)
    if name == "migrate" and not os.environ.get("DATABASE_URL"):
        settings.DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
    execute_from_command_line(sys.argv)
