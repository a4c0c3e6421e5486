"""The reasons that people give for a step."""

from portal.errors import Refused
from portal.reading.numbers import parse_text

LONGEST_REASON = 10_000


def required_reason(reason: str) -> str:
    reason = within_limit(reason)
    if not reason:
        raise Refused("Give a reason.")
    return reason


def within_limit(text: str) -> str:
    text = parse_text(text)
    if len(text) > LONGEST_REASON:
        raise Refused(f"This has {len(text):,} characters. Shorten it to {LONGEST_REASON:,}.")
    return text
