"""An account's name as whole words, however the ledger shortened or misspelt them."""

import re
import unicodedata
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import lru_cache
from itertools import islice, takewhile

from rapidfuzz import process
from rapidfuzz.distance import OSA

Words = tuple[str, ...]

LONGEST_NAME = 300
_CASE_CHANGE = re.compile(r"(?<=[A-Za-z][a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")
# “Claims, net of rebates” are claims. At the start, as in “Less: rebates”, it is the subject.
_LEFT_OUT = re.compile(
    r"(?<=[a-z])[\s,(-]+(?:net of|excl|excluding|except|other than|before|gross of)\b"
    r"(?:(?! - | receivable| payable)[^):])*"
)
_TOKEN = re.compile(r"[a-z]+|\d+")
_JOINING = frozenset(
    {"and", "of", "the", "for", "in", "on", "by", "or", "at", "with", "s", "their", "its"}
)
# Their singulars mean something else.
_ONLY_PLURAL = frozenset({"dues", "securities", "premises", "savings", "earnings", "arrears"})
_ENDINGS = ("ing", "ed", "ion", "ment", "g")
_VOWELS = str.maketrans("", "", "aeiou")


def tokens(text: str) -> list[str]:
    text = text[:LONGEST_NAME]
    if not text.isascii():
        text = "".join(
            c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)
        )
    text = _CASE_CHANGE.sub(" ", text).lower().replace("'", "").replace("’", "")
    return [token for token in _TOKEN.findall(_LEFT_OUT.sub(" ", text)) if token not in _JOINING]


def singular(word: str) -> str:
    if len(word) < 4 or word[-1] != "s" or word[-2] in "sui" or word in _ONLY_PLURAL:
        return word
    if word.endswith("ies"):
        return word[:-3] + "y"
    return word[:-2] if word.endswith(("xes", "sses", "shes", "ches", "nuses")) else word[:-1]


class Speller:
    """Reads a name in the words of the given phrases. A word like none of them is kept."""

    def __init__(self, phrases: Iterable[str], abbreviations: Mapping[str, str]) -> None:
        self._abbreviations = {
            short: tuple(map(singular, tokens(whole))) for short, whole in abbreviations.items()
        }
        self._known = {word for phrase in phrases for word in self.as_written(phrase)}
        self._sorted = sorted(self._known)
        self._by_initial: dict[str, list[str]] = defaultdict(list)
        self._by_consonants: dict[str, list[str]] = defaultdict(list)
        for word in self._sorted:
            self._by_initial[word[0]].append(word)
            self._by_consonants[_consonants(word)].append(word)
        self._read_token = lru_cache(maxsize=20_000)(self._mend)

    def as_written(self, phrase: str) -> Words:
        """With abbreviations spelt out, but nothing guessed."""
        return tuple(word for token in tokens(phrase) for word in self._spelt_out(token))

    def read(self, name: str) -> Words:
        return tuple(
            word
            for token in tokens(name)
            if not token.isdigit() or token in self._known
            for word in self._read_token(token)
        )

    def _spelt_out(self, token: str) -> Words:
        word = singular(token)
        return self._abbreviations.get(token) or self._abbreviations.get(word) or (word,)

    def _is_known(self, token: str) -> bool:
        return token in self._abbreviations or singular(token) in self._known

    def _mend(self, token: str) -> Words:
        word = singular(token)
        if len(token) < 4 or self._is_known(token) or word in self._abbreviations:
            return self._spelt_out(token)
        whole = (
            self._completed(token)
            or self._with_vowels(word)
            or self._respelt(word)
            or self._in_other_form(word)
        )
        return (whole,) if whole else self._parted(token) or (word,)

    def _completed(self, start: str) -> str | None:
        """“Pharmac”, where all the words that start so are forms of one."""
        later = islice(self._sorted, bisect_left(self._sorted, start), None)
        words = list(takewhile(lambda word: word.startswith(start), later))
        if not words:
            return None
        shortest = min(words, key=len)
        stem = shortest[: max(len(start) + 1, len(shortest) - 3)]
        return shortest if all(word.startswith(stem) for word in words) else None

    def _in_other_form(self, word: str) -> str | None:
        """“Traveling”, “printg”, “subrogated”."""
        for ending in _ENDINGS:
            stem = word.removesuffix(ending)
            if stem != word and len(stem) > 4:
                forms = (stem + other for other in ("", "e", *_ENDINGS))
                if known := next((form for form in forms if form in self._known), None):
                    return known
        return None

    def _with_vowels(self, short: str) -> str | None:
        """“Rcvbl”. A word with its vowels in place is another word, not a contraction."""
        if len(short) < 4 or len(short) - len(short[1:].translate(_VOWELS)) > 1 + len(short) // 5:
            return None
        words = [
            word
            for word in self._by_consonants.get(_consonants(short), ())
            if OSA.distance(word, short) == len(word) - len(short)
        ]
        return min(words, key=len, default=None)

    def _respelt(self, word: str) -> str | None:
        """Short words are too often one letter away from other words."""
        if len(word) < 6:
            return None
        found = process.extractOne(
            word,
            self._by_initial.get(word[0], ()),
            scorer=OSA.distance,
            score_cutoff=1 if len(word) < 10 else 2,
        )
        return found[0] if found else None

    def _parted(self, token: str) -> Words | None:
        """“Premtax”."""
        for place in range(2, min(len(token) - 2, 20)):
            first, second = token[:place], token[place:]
            is_whole = place > 2 or first in self._abbreviations
            if is_whole and len(token) > 6 and self._is_known(first) and self._is_known(second):
                return self._spelt_out(first) + self._spelt_out(second)
        return None


def _consonants(word: str) -> str:
    return re.sub(r"(.)\1", r"\1", word[0] + word[1:].translate(_VOWELS))
