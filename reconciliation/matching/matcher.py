"""One form's lines, matched with accounts. A wrong proposal is worse than none."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Container, Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

from reconciliation.matching.labels import Labels, Target
from reconciliation.matching.neighbours import settled_by_neighbours
from reconciliation.matching.spelling import LONGEST_NAME, Speller, Words
from reconciliation.matching.vocabulary import NEUTRAL, NO_LINE, Classifier, Side, Vocabulary

Net = Decimal | int | None
SIDES: tuple[Side, ...] = ("debit", "credit")
MOST_UNKNOWN_WORDS = 1
# An unknown word in this many of a chart's names is a tag, such as a place or a product.
FEWEST_USES_OF_A_TAG = 5
_BETWEEN_PARTS = re.compile(r"\s-|-\s|[:;,()|·–—]")


class _Reading(NamedTuple):
    line: str | None
    is_understood: bool = True
    unknown: frozenset[str] = frozenset()
    unknown_allowed: int = 0

    def without_guess(self, tags: Container[str] = ()) -> "_Reading":
        """Unknown words may be what puts an account on a narrow line, so a broad one is a guess."""
        if self.unknown and sum(word not in tags for word in self.unknown) > self.unknown_allowed:
            return _Reading(None, is_understood=False)
        return self


class Matcher:
    """Proposes a line's key, NO_LINE for an account that belongs on none, or None for no idea.

    `net` is debit − credit. It is None for a row of a sheet that is no ledger, and only such a row
    may be a count, a rate or a yes-or-no answer."""

    def __init__(
        self, vocabulary: Vocabulary, targets: Sequence[Target], unused: Collection[str] = ()
    ) -> None:
        """`unused` are lines that the form shows and leaves blank: nothing stands in for them."""
        money = [target for target in targets if target.is_money]
        self._speller = Speller(
            [phrase for _, phrase in vocabulary.phrases()]
            + [name for target in targets for name in (target.label, target.key, *target.words)],
            vocabulary.short_forms(),
        )
        self._classifier = Classifier(vocabulary, self._speller)
        self._targets = {target.key: target for target in targets}
        self._not_money = {target.key for target in targets if not target.is_money}
        ruled = {rule.line for rule in vocabulary.rules if rule.line}
        known = ruled.union(vocabulary.derived_lines, *vocabulary.fallbacks.values())
        own = [target for target in money if target.key not in known]
        self._labels = Labels(targets, own, self._speller, vocabulary.general_words)
        self._lines = self._lines_for(ruled.difference(unused), own, vocabulary)
        self._broad_in_rules = vocabulary.broad_lines
        self._broad = {self._lines[k].key for k in vocabulary.broad_lines if k in self._lines}

    def propose(self, name: str, net: Net) -> str | None:
        return self._by_name(name, net).without_guess().line

    def propose_all(self, accounts: Iterable[tuple[str, str, Net]]) -> list[str | None]:
        """For a whole chart, given as number, name and net."""
        chart = list(accounts)
        readings = [self._by_name(name, net) for _, name, net in chart]
        uses = Counter(word for reading in readings for word in reading.unknown)
        tags = {word for word, count in uses.items() if count >= FEWEST_USES_OF_A_TAG}
        found = [reading.without_guess(tags) for reading in readings]
        return settled_by_neighbours(
            [number for number, _, _ in chart],
            [_side_of(net) for _, _, net in chart],
            [reading.line for reading in found],
            {place for place, reading in enumerate(found) if not reading.is_understood},
            self._broad,
        )

    def _by_name(self, name: str, net: Net) -> _Reading:
        words = self._speller.read(name)
        if net is None or net:
            found = self._on_side(name, words, _side_of(net))
        else:
            # No balance shows no side, so the two readings must not disagree.
            readings = [self._on_side(name, words, side) for side in SIDES]
            by_line = {reading.line: reading for reading in readings if reading.line}
            if len(by_line) == 1:
                (found,) = by_line.values()
            else:
                found = _Reading(None, any(reading.is_understood for reading in readings))
        if net is not None and found.line in self._not_money:
            return _Reading(None)
        return found

    def _on_side(self, name: str, words: Words, side: Side | None) -> _Reading:
        rule = self._classifier.rule_for(self._classifier.terms_in(words), side)
        is_certain = rule is not None and rule.certain
        named = self._labels.named(words, side)
        if named and (side is None or not is_certain):
            return _Reading(named.key)
        if not is_certain and (worded := self._labels.by_own_words(words, side)):
            return _Reading(worded.key)
        if rule and rule.line == NO_LINE:
            return _Reading(NO_LINE)
        line = self._lines.get(rule.line) if rule and rule.line else None
        alike = None if is_certain else self._labels.resembling(words, side)
        if alike and (line is None or (line.part == alike.part and line.key in self._broad)):
            return _Reading(alike.key)
        if rule is None or line is None:
            return _Reading(None, rule is not None)
        if rule.line not in self._broad_in_rules:
            return _Reading(line.key)
        allowed = 0 if rule.weak else MOST_UNKNOWN_WORDS
        return _Reading(line.key, True, self._unknown_beyond(allowed, name, words), allowed)

    def _unknown_beyond(self, allowed: int, name: str, words: Words) -> frozenset[str]:
        """The name's unknown words, if they may be too many. A part with no known word, as in
        “Inpatient - Las Vegas”, says where or who, and does not count."""
        unknown = self._classifier.unknown_in(words)
        if len(unknown) <= allowed:
            return frozenset()
        if allowed:
            for part in map(self._speller.read, _BETWEEN_PARTS.split(name[:LONGEST_NAME])):
                if self._classifier.terms_in(part) <= {NEUTRAL}:
                    unknown.difference_update(part)
        return frozenset(unknown)

    def _lines_for(
        self, keys: Iterable[str], own: Sequence[Target], vocabulary: Vocabulary
    ) -> dict[str, Target]:
        """Where each of the vocabulary's lines goes on this form. A line of the form's own
        stands for one that it lacks if the label reads as that line, and no other label does."""
        readings: dict[str | None, list[str]] = defaultdict(list)
        for target in own:
            terms = self._classifier.terms_in(self._speller.as_written(target.label))
            if rule := self._classifier.rule_for(terms, target.side):
                readings[rule.line].append(target.key)
        renamed = {key: found[0] for key, found in readings.items() if len(found) == 1}
        lines = {}
        for key in keys:
            wider = vocabulary.fallbacks.get(key, ())
            # “Dental claims” reads as medical claims, but does not stand for them all.
            narrow = [] if key in vocabulary.broad_lines else [renamed.get(key)]
            choices = [key, *narrow, *wider, *map(renamed.get, (key, *wider))]
            if found := next((choice for choice in choices if choice in self._targets), None):
                lines[key] = self._targets[found]
        return lines


def _side_of(net: Net) -> Side | None:
    if not net:
        return None
    return "debit" if net > 0 else "credit"
