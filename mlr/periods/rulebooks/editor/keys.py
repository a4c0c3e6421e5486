from collections.abc import Collection
from itertools import count

from django.utils.text import slugify

_LONGEST = 36


def new_key(label: str, taken: Collection[str], joint: str = "_") -> str:
    """A lasting name made from a label, so that nobody has to think of one."""
    stem = slugify(label.replace("_", " "))[:_LONGEST].strip("-")
    if not stem[:1].isalpha():
        stem = f"item-{stem}"[:_LONGEST].strip("-")
    stem = stem.replace("-", joint)
    keys = (stem if number == 1 else f"{stem}{joint}{number}" for number in count(1))
    return next(key for key in keys if key not in taken)
