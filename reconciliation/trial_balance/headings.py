"""What the words over a column mean."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from portal.reading.grid import Cell, Value, column_letters
from portal.reading.numbers import parse_text
from portal.reading.tables import plain_words
from reconciliation.trial_balance.months import When, when_of

_ACCOUNT = (
    r"(?:(?:gl|g l|general ledger|ledger|nominal|natural|main|object|full|distribution) ?)?"
    r"(?:accounts?|acct|acc|a c)"
)
_SUFFIX = r"(?: ?(?:number|no|num|nbr|id|code|name|description|string))?"
# Columns of text, each by its whole heading. Among segments, the earlier is the likelier.
SEGMENTS = (
    r"(?:business |operating |reporting )?segment",
    r"population|eligibility group|rate cell",
    r"program(?:me)?|contract",
    r"line of business|lob|business line|product(?: line)?",
    r"fund",
    r"class|plan|profit cent(?:er|re)|business (?:unit|area)",
)
TEXTS = {
    kind: re.compile(pattern)
    for kind, pattern in {
        "name": rf"(?:(?:{_ACCOUNT}|gl|line) ?)?(?:name|description|desc|title|label|"
        r"(?:short |long )?text)|(?:line )?item|line(?: key| no| number)?|key|ref(?:erence)?|"
        r"financial row|particulars|row labels",
        "account": rf"(?:{_ACCOUNT}|gl|g l|nominal|object){_SUFFIX}|code|number|n c",
        "subaccount": rf"sub ?(?:account|acct)?{_SUFFIX}",
        "month": r"(?:(?:posting|accounting|fiscal|gl|calendar|reporting|service|year) )*"
        r"(?:month|period|date|per)(?: (?:name|end|ending|ended|end date|number|no|year))?|yyyymm",
        "year": r"(?:fiscal |calendar )?(?:year|yr)|fy",
        "segment": rf"(?:{'|'.join(SEGMENTS)}){_SUFFIX}",
        "scenario": r"scenario|version|ledger|(?:amount|balance|ledger) type|book",
        "currency": r"currency(?: code| key)?|curr|ccy|crcy",
        "note": r"notes?|comments?",
        "in_parent": r"in parent|already inside",
        "other": r"(?:department|dept|cost cent(?:er|re)|location|company|cocd|co|entity|"
        rf"subsidiary|division|region|project|level|type|category|group|row|internal|journal){_SUFFIX}|"
        rf"{_ACCOUNT} (?:type|category|group|class|level)|estimate",
    }.items()
}
# Columns of figures, by words anywhere in the heading. The first that is found is the role.
_ROLES = {
    role: re.compile(rf"\b(?:{pattern})\b")
    for role, pattern in {
        "other_months": r"other months",
        "opening": r"opening|open|beginning|begin|beg|starting|initial|"
        r"(?:brought|balance|bal) (?:forward|fwd)|b f|carry ?forward|(?:prior|previous) balance",
        "comparison": r"budget(?:ed)?|forecast|prior|previous|prev|last (?:year|month)|py|pytd|ly|"
        r"variance|var|difference|diff|percent|pct|pmpm|comparison|encumbrances?|quantity|qty|units",
        "unadjusted": r"unadjusted|unadj|preliminary|prelim|per books",
        "adjustment": r"adjustments?|adj|ajes?|rjes?|reclass(?:es|ifications?)?",
        "final": r"adjusted|final",
        "ytd": r"ytd|y t d|year to date|cumulative|cum",
        "closing": r"closing|close|ending|end|carried forward|c f|accumulated|accum",
        "mtd": r"mtd|qtd|(?:month|quarter) to date|(?:current|this) (?:month|quarter)",
        "activity": r"activity|movements?|change|turnover|ptd|period|transactions",
        "total": r"totals?|consolidated|combined|all|overall result|sum(?! of)",
        "amount": r"amounts?|amt|balances?|bal|net|actuals?|value|usd|dollars|"
        r"(?:current|this) year|cy",
    }.items()
}
_DEBIT, _CREDIT = re.compile(r"\b(?:debits?|dr)\b"), re.compile(r"\b(?:credits?|cr)\b")
_JOINT = re.compile(r"(?<=[a-z])(?=[A-Z])")
_FILLER = re.compile(
    r"\b(?:in|of|as|at|the|for|to|through|ended|year|month|current|reporting|local|currency|lc|"
    r"sum|grand|us|thousands|millions|000s?|s|k)\b"
)


@dataclass
class Heading:
    """One column, with all that the cells stacked over it say."""

    column: int
    text: str = ""
    kind: str = ""  # a key of TEXTS
    role: str = ""  # a key of _ROLES
    side: int = 0  # 1 for debits, -1 for credits
    names_both_sides: bool = False
    when: When | None = None
    rest: str = ""  # its other words, which may name a segment
    sample: list[Cell] = field(default_factory=list)

    @property
    def title(self) -> str:
        letters = column_letters(self.column)
        return f"{letters} ({self.text[:60]})" if self.text else letters

    @property
    def is_of_figures(self) -> bool:
        return bool(self.role or self.side or self.when)


def heading_of(column: int, parts: Sequence[Value]) -> Heading:
    """`parts` run from the top down."""
    parts = [_words_apart(part) for part in parts]
    texts = [" ".join(parse_text(part)[:200].split()) for part in parts]
    heading = Heading(column, " ".join(texts))
    for words in (plain_words(heading.text), *map(plain_words, reversed(texts))):
        heading.kind = heading.kind or next((k for k, p in TEXTS.items() if p.fullmatch(words)), "")
    said, rests = "", []
    for part, text in zip(parts, texts, strict=True):
        when, words = when_of(part)
        words = plain_words(words.replace("%", " percent ").replace("$", " usd "))
        words = re.sub(
            r"\b(months?|period|year|quarter|ytd) end(?:ing|ed)?\b(?! bal)", r"\1", words
        )
        if when:
            heading.when = _within(when, heading.when)
        said += f" {words}"
        rest = words
        for pattern in (*_ROLES.values(), _DEBIT, _CREDIT, _FILLER):
            rest = pattern.sub(" ", rest)
        kept = rest.split()
        if kept and not when and not _DEBIT.search(words) and not _CREDIT.search(words):
            rests.append(text if not _ROLES["amount"].search(words) else _as_written(kept, text))
        elif kept:
            rests.append(_as_written(kept, text))
    heading.rest = " ".join(rests)
    heading.role = next((role for role, pattern in _ROLES.items() if pattern.search(said)), "")
    debit, credit = bool(_DEBIT.search(said)), bool(_CREDIT.search(said))
    heading.side, heading.names_both_sides = debit - credit, debit and credit
    if heading.names_both_sides:
        heading.role = heading.role or "amount"
    # “All kids” and “Open access” are programs.
    is_name = re.search(
        r"\b(all|open|close|end) (?!funds|programs|segments|classes|bal)[a-z]", said
    )
    if is_name and heading.rest and not heading.side:
        heading.role = ""
    return heading


def _words_apart(part: Value) -> Value:
    """“DebitAmount” is two words, but a name such as “MassHealth” is one."""
    if not isinstance(part, str) or (apart := _JOINT.sub(" ", part[:200])) == part[:200]:
        return part
    heading = heading_of(0, [apart])
    return apart if heading.kind or not heading.rest else part


def _within(when: When, above: When | None) -> When:
    """“Jul” under “2025”."""
    if above and not when.year and not above.month and not (above.is_fiscal and when.month):
        return when._replace(year=above.year)
    if above and above.is_monthly and not when.is_monthly:
        return above if above.year or when.is_fiscal else above._replace(year=when.year)
    return when


def _as_written(kept: list[str], text: str) -> str:
    return " ".join(word for word in re.findall(r"[^\W_]+", text) if word.casefold() in kept)
