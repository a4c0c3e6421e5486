"""Matching a name with what one form calls its lines."""

from collections.abc import Sequence
from dataclasses import dataclass

from reconciliation.matching.spelling import Speller, Words
from reconciliation.matching.vocabulary import Side

LEAST_SHARE_OF_LABEL = 0.65


@dataclass(frozen=True)
class Target:
    """A line that may be proposed."""

    key: str
    label: str
    part: str
    side: Side | None  # where its accounts' balances lie; None for either
    words: tuple[str, ...] = ()
    is_money: bool = True

    def takes(self, side: Side | None) -> bool:
        return side is None or self.side in (None, side)


class Labels:
    def __init__(
        self, targets: Sequence[Target], own: Sequence[Target], speller: Speller, general: str
    ) -> None:
        """`own` are the targets of which the vocabulary knows nothing."""
        self._general = frozenset(speller.as_written(general.replace(",", " ")))
        self._by_name: dict[frozenset[str], list[Target]] = {}
        for target in targets:
            for name in {frozenset(speller.as_written(n)) for n in (target.label, target.key)}:
                self._by_name.setdefault(name, []).append(target)
        self._phrases = [
            (words, target)
            for target in targets
            for phrase in target.words
            if (words := frozenset(speller.as_written(phrase)))
        ]
        self._telling = [
            (words, target)
            for target in own
            for name in (target.label, target.key)
            if (words := frozenset(speller.as_written(name)) - self._general)
        ]

    def named(self, words: Words, side: Side | None) -> Target | None:
        """The line whose label or key has just these words."""
        return _best([(1, target) for target in self._by_name.get(frozenset(words), ())], side)

    def by_own_words(self, words: Words, side: Side | None) -> Target | None:
        """The line with the longest phrase whose words are all in the name."""
        return _best([(len(p), target) for p, target in self._phrases if p.issubset(words)], side)

    def resembling(self, words: Words, side: Side | None) -> Target | None:
        """The form's own line with most of whose telling words the name agrees."""
        shared = [(len(label.intersection(words)), label, line) for label, line in self._telling]
        return _best(
            [(n, line) for n, label, line in shared if n >= LEAST_SHARE_OF_LABEL * len(label)], side
        )


def _best(scored: list[tuple[int, Target]], side: Side | None) -> Target | None:
    """None if two lines tie."""
    fitting = [(score, target) for score, target in scored if target.takes(side)]
    if not fitting:
        return None
    top = max(score for score, _ in fitting)
    best = {target for score, target in fitting if score == top}
    return best.pop() if len(best) == 1 else None
