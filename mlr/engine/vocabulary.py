"""The matcher that proposes a rulebook's lines for a plan's accounts."""

from functools import cache, lru_cache

from mlr.engine.loading import BUILTIN
from mlr.engine.model import Line
from mlr.engine.rulebook import Rulebook
from reconciliation.matching import Matcher, Side, Target, Vocabulary, read_vocabulary


@cache
def shared_vocabulary() -> Vocabulary:
    """No part of a rulebook's frozen text, so periods in use gain from each new word."""
    return read_vocabulary((BUILTIN / "common" / "vocabulary.toml").read_text(encoding="utf-8"))


@lru_cache(maxsize=8)
def matcher_for(rulebook: Rulebook) -> Matcher:
    unused = {line.key for line in rulebook.lines if not line.applicable}.union(rulebook.computed)
    targets = [
        Target(line.key, line.label, line.part, _side(line), line.words, line.kind == "money")
        for line in rulebook.lines
        if line.key not in unused
    ]
    return Matcher(shared_vocabulary(), targets, unused)


def _side(line: Line) -> Side | None:
    if line.signed:
        return None
    return "credit" if (line.part == "premium") == (line.sign > 0) else "debit"
