import os
import tempfile

_folder = tempfile.TemporaryDirectory(prefix="mlr-test-", ignore_cleanup_errors=True)
# Of the caller's settings, only DATABASE_URL reaches the tests.
for _name in [*os.environ]:
    if _name.startswith("MLR_") or _name in ("REDIS_URL", "EMAIL_URL"):
        del os.environ[_name]
os.environ["MLR_DATA_DIR"] = _folder.name
# Playwright keeps an event loop running in the thread that tests use the database from.
os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "1"

from portal.settings import *  # noqa: F403
from portal.settings import DATA_DIR, DATABASES, LOGGING

_database = DATABASES["default"]
if "sqlite" in _database["ENGINE"]:
    # A file, so that the live server's threads and the worker each have their own connection.
    _database["TEST"] = {"NAME": DATA_DIR / "test.sqlite3"}
    _database["OPTIONS"]["init_command"] = "PRAGMA journal_mode=WAL; PRAGMA synchronous=OFF"
    _database["CONN_MAX_AGE"] = 0
else:
    _database["TEST"] = {"NAME": f"test_mlr_{os.getpid()}"}
    # The live server has a thread for each of a browser's connections.
    _database["OPTIONS"]["pool"] |= {"max_size": 30, "timeout": 60}

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
JOBS_RING = False
LOGGING["handlers"]["console"]["formatter"] = "plain"
LOGGING["loggers"]["portal"]["level"] = "WARNING"
RATE_LIMITS = {}
