"""A field's words as data: the terms that names are made of, and rules from terms to lines."""

import tomllib
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from typing import Literal

import msgspec
from msgspec import Struct

from reconciliation.matching.spelling import Speller, Words

NO_LINE = "none"
NEUTRAL = "neutral"  # the term for words that are known and say nothing
Side = Literal["debit", "credit"]
Terms = frozenset[str]


class Rule(Struct, frozen=True, forbid_unknown_fields=True):
    """Fits if any of `when` does. In those, `+` is “and”, and `|`, which binds closer, is “or”."""

    when: tuple[str, ...]
    line: str | None = None  # without one, the name is too doubtful for a proposal
    unless: str = ""
    side: Side | None = None  # where the side is unknown, every rule is tried
    certain: bool = False  # holds even against a rulebook's own words
    weak: bool = False  # rests on a vague word, so holds only if the whole name is understood


class Vocabulary(Struct, frozen=True, forbid_unknown_fields=True):
    general_words: str
    broad_lines: frozenset[str]
    derived_lines: frozenset[str]
    fallbacks: dict[str, tuple[str, ...]]
    abbreviations: dict[str, str]
    terms: dict[str, str]
    rules: tuple[Rule, ...] = msgspec.field(name="rule")

    def phrases(self) -> Iterator[tuple[str, str]]:
        for term, phrases in self.terms.items():
            for phrase in phrases.split(","):
                yield term, phrase

    def short_forms(self) -> dict[str, str]:
        return {
            short: whole for whole, shorts in self.abbreviations.items() for short in shorts.split()
        }


def read_vocabulary(toml_text: str) -> Vocabulary:
    vocabulary = msgspec.convert(tomllib.loads(toml_text), Vocabulary)
    used = {
        term
        for rule in vocabulary.rules
        for condition in (*rule.when, rule.unless)
        for term in _any_of(condition.replace("+", "|"))
    }
    if unknown := used - vocabulary.terms.keys():
        raise ValueError(f"Rules use terms that are not defined: {', '.join(sorted(unknown))}.")
    return vocabulary


class Classifier:
    """Finds the first rule that fits a name."""

    def __init__(self, vocabulary: Vocabulary, speller: Speller) -> None:
        self._terms: dict[Words, set[str]] = defaultdict(set)
        for term, phrase in vocabulary.phrases():
            self._terms[speller.as_written(phrase)].add(term)
        self._general = frozenset(speller.as_written(vocabulary.general_words))
        self._starts = {words[:end] for words in self._terms for end in range(1, len(words) + 1)}
        self._conditions = [
            (rule, [_any_of(group) for group in condition.split("+")], _any_of(rule.unless))
            for rule in vocabulary.rules
            for condition in rule.when
        ]
        self._places_by_term: dict[str, list[int]] = defaultdict(list)
        for place, (_, groups, _) in enumerate(self._conditions):
            for term in groups[0]:
                self._places_by_term[term].append(place)
        self.rule_for = lru_cache(maxsize=20_000)(self._first_rule)

    def terms_in(self, words: Words) -> Terms:
        found: set[str] = set()
        for start, end in self._phrases_in(words):
            found |= self._terms[words[start:end]]
        return frozenset(found)

    def unknown_in(self, words: Words) -> set[str]:
        """The words that are in none of the name's phrases, but for general ones and initials."""
        read = {word for start, end in self._phrases_in(words) for word in words[start:end]}
        return {word for word in words if len(word) > 1} - read - self._general

    def _phrases_in(self, words: Words) -> Iterator[tuple[int, int]]:
        """Where each starts and ends. One hides those inside it: “premium tax” is not premium."""
        covered = 0
        for start in range(len(words)):
            is_found, end = False, start + 1
            while end <= len(words) and (phrase := words[start:end]) in self._starts:
                if end > covered and phrase in self._terms:
                    is_found, covered = True, end
                end += 1
            if is_found:
                yield start, covered

    def _first_rule(self, terms: Terms, side: Side | None) -> Rule | None:
        places = {place for term in terms for place in self._places_by_term.get(term, ())}
        for place in sorted(places):
            rule, groups, unless = self._conditions[place]
            if (
                (side is None or rule.side in (None, side))
                and terms.isdisjoint(unless)
                and not any(map(terms.isdisjoint, groups))
            ):
                return rule
        return None


def _any_of(text: str) -> Terms:
    return frozenset(text.replace("|", " ").split())
