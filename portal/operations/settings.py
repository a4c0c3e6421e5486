"""Settings for the database, broker, files, limits, mail and logs, for `portal.settings`."""

from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured

from portal import environment
from portal.environment import DATA_DIR, DATABASE_URL, REDIS_URL, env, whole_number

MEGABYTE = 1024 * 1024

WEB_THREADS = whole_number("MLR_WEB_THREADS", 8)
WORKERS_GIVE_WAY = env.bool("MLR_WORKERS_GIVE_WAY", True)

_database: dict[str, Any]
if DATABASE_URL:
    _database = env.db_url_config(DATABASE_URL) | {"CONN_MAX_AGE": 0, "CONN_HEALTH_CHECKS": True}
    _database["OPTIONS"] = {
        "connect_timeout": 5,
        # Notice within half a minute that the server's machine has gone.
        "keepalives_idle": 10,
        "keepalives_interval": 5,
        "keepalives_count": 4,
        # It reaches only `portal.prepared`: Django's own cursors never prepare a statement.
        "prepare_threshold": 1 if env.bool("MLR_PREPARED_STATEMENTS", True) else None,
        "pool": {
            "min_size": 1,
            # Beside the web threads: three embedded workers, their heartbeats, and two clocks.
            "max_size": WEB_THREADS + 8,
            "timeout": whole_number("MLR_DATABASE_WAIT_SECONDS", 10),
            # The pool's pauses between tries double. Starting afresh keeps them short.
            "reconnect_timeout": 2,
        },
    } | _database.get("OPTIONS", {})
else:
    _database = {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": DATA_DIR / "portal.sqlite3",
        "CONN_MAX_AGE": None,
        "OPTIONS": {
            "transaction_mode": "IMMEDIATE",
            "timeout": 30,
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
        },
    }
DATABASES = {"default": _database}

# Rate limits live in the database: every process shares them, and they hold while Redis is down.
CACHES = {
    "default": {
        "BACKEND": "portal.operations.cache.SharedCache",
        "LOCATION": "operations_cacheentry",
        # Culling would forget someone's failed sign-ins, so only expiry removes an entry.
        "OPTIONS": {"MAX_ENTRIES": 10**9},
    }
}

CELERY_BROKER_URL = REDIS_URL or "memory://localhost/"
CELERY_BROKER_TRANSPORT_OPTIONS = (
    # A request must not wait for Redis: its job is already safe in the database.
    {"max_retries": 0, "socket_connect_timeout": 1, "socket_timeout": 3, "socket_keepalive": True}
    if REDIS_URL
    else {"polling_interval": 0.1}
)
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_WORKER_PREFETCH_MULTIPLIER = 1

JOBS_RING = True  # tell the broker of new jobs; otherwise they wait for a sweep
JOBS_SWEEP_SECONDS = whole_number("MLR_SWEEP_SECONDS", 10)
# A running job whose worker has shown no sign of life for this long goes to another.
JOBS_SILENCE_SECONDS = whole_number("MLR_SILENCE_SECONDS", 30)

MEDIA_ROOT = DATA_DIR / "files"
FILE_UPLOAD_PERMISSIONS = 0o600
_files: dict[str, Any] = {"BACKEND": "portal.operations.storage.disk.DiskStorage"}
if _bucket := env.str("MLR_S3_BUCKET", ""):
    _files = {
        "BACKEND": "portal.operations.storage.bucket.BucketStorage",
        "OPTIONS": {
            "bucket_name": _bucket,
            "location": env.str("MLR_S3_PREFIX", "").strip("/"),
            "endpoint_url": env.str("MLR_S3_ENDPOINT_URL", "") or None,
            "region_name": env.str("MLR_S3_REGION", "") or None,
        },
    }
STORAGES = {
    "default": _files,
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}

# The largest request, by the package that its view is in. Each reader has a limit of its own too.
REQUEST_BYTES = {
    "": 64 * MEGABYTE,
    "analyses.prices": whole_number("MLR_PRICE_UPLOAD_MB", 20 * 1024) * MEGABYTE,
}
DATA_UPLOAD_MAX_NUMBER_FIELDS = 5000
STORAGE_QUOTA_BYTES = whole_number("MLR_STORAGE_QUOTA_MB", 500 * 1024) * MEGABYTE  # each agency's

# For each user, in a minute. See `portal.operations.rates`.
RATE_LIMITS = {
    "uploads": whole_number("MLR_UPLOADS_PER_MINUTE", 60),
    "downloads": whole_number("MLR_DOWNLOADS_PER_MINUTE", 60),
    "costly pages": whole_number("MLR_COSTLY_PAGES_PER_MINUTE", 240),
}
COSTLY_PAGE_SECONDS = 0.25  # of processor time
# Their work is done in other threads and processes, where it is not timed.
COSTLY_PACKAGES = ("analyses.prices.",)


def _clamd(url: str) -> str | tuple[str, int] | None:
    """The scanner's socket, or its host and port."""
    if not url:
        return None
    with suppress(ValueError):
        parts = urlsplit(url)
        if parts.scheme == "unix" and parts.path and not parts.netloc:
            return parts.path
        if parts.scheme == "tcp" and parts.hostname:
            return parts.hostname, parts.port or 3310
    raise ImproperlyConfigured(
        "MLR_CLAMD_URL must be like tcp://clamav:3310 or unix:///run/clamav/clamd.ctl."
    )


CLAMD = _clamd(env.str("MLR_CLAMD_URL", "").strip())
# clamd calls a file clean unread if it is over its MaxFileSize, so none larger than this is sent.
CLAMD_LARGEST_BYTES = whole_number("MLR_CLAMD_LARGEST_MB", 64) * MEGABYTE

SEAL_FILE = env.str("MLR_SEAL_FILE", "")
SEAL_PASSWORD = env.str("MLR_SEAL_PASSWORD", "")
METRICS_TOKEN = env.str("MLR_METRICS_TOKEN", "").strip()

EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
EMAIL_FILE_PATH = DATA_DIR / "mail"
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = env.str("MLR_MAIL_FROM", "") or f"MLR Portal <no-reply@{environment.HOST}>"
if _smtp := env.str("EMAIL_URL", ""):
    globals().update(env.email_url_config(_smtp))

# Exceptions' own words may hold figures, so they are logged only where all data is made up.
_shows_all = environment.DEBUG or environment.DEMO
LOGGING: dict[str, Any] = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"json": {"()": "portal.logs.JsonLines"}, "plain": {}},
    "handlers": {
        "console": {
            "class": "logging.StreamHandler",
            "formatter": "plain" if _shows_all else "json",
        }
    },
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        "portal": {"level": "WARNING" if _shows_all else "INFO"},
        "django": {"handlers": [], "level": "WARNING"},
        # Each request has a line of our own, which shows its route and not its path.
        "django.request": {"level": "ERROR"},
    },
}
