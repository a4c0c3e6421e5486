"""One form's lines, matched with accounts. A wrong proposal is worse than none."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from decimal import Decimal

from reconciliation.matching.labels import Labels, Target
from reconciliation.matching.neighbours import settled_by_neighbours
from reconciliation.matching.spelling import Speller, Words
from reconciliation.matching.vocabulary import NO_LINE, Classifier, Side, Vocabulary

Net = Decimal | int | None
SIDES: tuple[Side, ...] = ("debit", "credit")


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
        self._broad = {self._lines[k].key for k in vocabulary.broad_lines if k in self._lines}

    def propose(self, name: str, net: Net) -> str | None:
        return self._by_name(name, net)[0]

    def propose_all(self, accounts: Iterable[tuple[str, str, Net]]) -> list[str | None]:
        """For a whole chart, given as number, name and net."""
        chart = list(accounts)
        found = [self._by_name(name, net) for _, name, net in chart]
        return settled_by_neighbours(
            [number for number, _, _ in chart],
            [_side_of(net) for _, _, net in chart],
            [proposal for proposal, _ in found],
            {place for place, (_, is_understood) in enumerate(found) if not is_understood},
            self._broad,
        )

    def _by_name(self, name: str, net: Net) -> tuple[str | None, bool]:
        """The proposal, and whether the name meant anything."""
        words = self._speller.read(name)
        if net is None or net:
            found, is_understood = self._on_side(words, _side_of(net))
        else:
            # No balance shows no side, so the two readings must not disagree.
            readings = [self._on_side(words, side) for side in SIDES]
            lines = {line for line, _ in readings if line}
            found = lines.pop() if len(lines) == 1 else None
            is_understood = any(understood for _, understood in readings)
        if net is not None and found in self._not_money:
            found = None
        return found, is_understood

    def _on_side(self, words: Words, side: Side | None) -> tuple[str | None, bool]:
        rule = self._classifier.rule_for(self._classifier.terms_in(words), side)
        is_certain = rule is not None and rule.certain
        named = self._labels.named(words, side)
        if named and (side is None or not is_certain):
            return named.key, True
        if not is_certain and (worded := self._labels.by_own_words(words, side)):
            return worded.key, True
        if rule and rule.line == NO_LINE:
            return NO_LINE, True
        line = self._lines.get(rule.line) if rule and rule.line else None
        alike = None if is_certain else self._labels.resembling(words, side)
        if alike and (line is None or (line.part == alike.part and line.key in self._broad)):
            return alike.key, True
        return (line.key if line else None), rule is not None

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
