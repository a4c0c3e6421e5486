"""How long a sign-in lasts, and how recently its user proved who they are."""

import time

from allauth.usersessions.models import UserSession
from django.conf import settings
from django.contrib.sessions.backends.base import SessionBase

from portal.models import User

STARTED, ACTIVE, PROVED = "started_at", "active_at", "proved_at"
# Set when the single sign-on provider says that it asked for a second factor.
PROVIDER_MFA = "provider_mfa"
FRESH_SECONDS = 5 * 60
# Noting every request would add a write to every save.
NOTED_EVERY_SECONDS = 120


def start(session: SessionBase) -> None:
    session.update(dict.fromkeys((STARTED, ACTIVE, PROVED), time.time()))
    session.pop(PROVIDER_MFA, None)


def note_activity(session: SessionBase) -> None:
    if time.time() - session[ACTIVE] >= NOTED_EVERY_SECONDS:
        session[ACTIVE] = time.time()


def note_proof(session: SessionBase) -> None:
    session[PROVED] = time.time()


def is_fresh(session: SessionBase) -> bool:
    return time.time() - session.get(PROVED, 0) < FRESH_SECONDS


def idle_seconds_left(session: SessionBase) -> float:
    return session.get(ACTIVE, 0) + settings.IDLE_LIMIT_SECONDS - time.time()


def total_seconds_left(session: SessionBase) -> float:
    return session.get(STARTED, 0) + settings.SESSION_COOKIE_AGE - time.time()


def seconds_left(session: SessionBase) -> float:
    return min(idle_seconds_left(session), total_seconds_left(session))


def of(user: User) -> list[UserSession]:
    """The browsers in which the user is signed in, newest first."""
    listed = UserSession.objects.purge_and_list(user)
    live = [row for row in listed if seconds_left(row._session_store(row.session_key)) > 0]
    return sorted(live, key=lambda row: row.created_at, reverse=True)


def end_all(user: User, but: str | None = None) -> None:
    """`but` is the key of a session to keep."""
    for row in UserSession.objects.filter(user=user).exclude(session_key=but or ""):
        row.end()
