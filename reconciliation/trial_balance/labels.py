"""An account's number and name apart, and the labels of rows that are no accounts."""

import re
import unicodedata

from portal.reading.numbers import parse_text, plain_signs, whole_if_all_shown
from portal.reading.tables import plain_words

LONGEST_NAME = 200
_NUMBER = r"(?=(?:[A-Z._/-]*\d){3})[A-Z]{0,3}-?\d+(?:(?<=\d{4})[A-Z])?(?:[-._/][A-Z]*\d[A-Z\d]*)*"
_MARK = r"\s*[·•∙:|\ufffd-]\s*"
_NUMBER_FIRST = re.compile(rf"({_NUMBER})(?:(?P<mark>{_MARK})|\s+|$)(.*)")
_NUMBER_LAST = re.compile(rf"(.+?)\s*[(\[]({_NUMBER})[)\]]")
_SUBACCOUNT = re.compile(rf".*\S ?: ?(?={_NUMBER}(?:{_MARK}|\s+)\S)")
_CODE = re.compile(r"(?!.*(?:[a-z]{3}|[A-Z]{5}))(?=\d|.*\d{3})[^\W_][\w./:-]{0,39}|\d[\d ]{0,30}\d")
_GUARD = re.compile(r"""="(.*)"|'(.*)""")
_TOTAL = re.compile(
    r"(?:(?:grand|report|sub|net) ?)?totals?\b.*|.*\b(?:sub ?)?totals?"
    r"|(?:overall )?result|sum(?: of .*)?"
)
_CLASS = re.compile(
    r"(?:(?:sub|grand|total|net|current|other|operating|medical|administrative|admin|and) ?)*"
    r"(?:revenues?|income|premiums?|claims|costs?|expenses?|assets|liabilities|equity|taxes|totals?)"
    r"(?: (?:and equity|total))?"
)
_MAY_BE_TOTAL = re.compile(r"total|result|sum|\*", re.IGNORECASE)
_MAY_BE_COUNT = re.compile(r"m[eb][mr]|enroll|eligible|count|fte|mm", re.IGNORECASE)
_RESULT = re.compile(
    r"(?:net|gross|operating|underwriting|pre ?tax)(?: (?:ordinary|operating|other|underwriting))?"
    r"(?: (?:income|loss|profit|margin|gain|earnings|surplus|deficit|result|or|and))+"
    r"(?: (?:before|after|for|from) .*)?|(?:income|profit|earnings)(?: loss)? before .*|ebit(?:da)?"
    r"|(?:out of balance|difference|check|proof)"
)
_COUNT = re.compile(
    r"(?:.* )?(?:(?:member|mbr|enrollee|enrollment|eligible) ?(?:months?|mos|mths)|member count|"
    r"head ?count|ftes?)\b.*|(?:total )?(?:members|membership|enrollment|mms?)"
)
_DOLLARS = re.compile(r"\b(?:per|revenue|premium|capitation|fees?|expense|costs?|salar\w+|tax)\b")


def tidy(value: object) -> str:
    text = " ".join(plain_signs(parse_text(value))[: 2 * LONGEST_NAME].split())
    guard = _GUARD.fullmatch(text)
    return (guard[1] or guard[2] or "").strip() if guard else text


def as_code(text: str) -> str | None:
    """The account number that a cell of its own holds, without a spreadsheet's formatting."""
    if text.isdigit() and text.isascii():
        return text[:80]
    text = unicodedata.normalize("NFKC", text)
    if re.fullmatch(r"\d{1,3}([, ']\d{3})+([.,]0{1,2})?", text):
        return re.sub(r"\D", "", re.sub(r"[.,]0{1,2}$", "", text))
    if short := re.fullmatch(r"(\d)[.,](\d+)[Ee]\+?(\d\d?)", text):
        return whole_if_all_shown(short[1] + short[2], int(short[3]))
    return re.sub(r"^(\d+)[.,]0$", r"\1", text) if _CODE.fullmatch(text) else None


def split_label(label: str, *, is_numbered: bool = True) -> tuple[str, str]:
    """Where accounts are not numbered, “2024 settlement” is a name."""
    if parents := _SUBACCOUNT.match(label):
        label = label[parents.end() :]
    if (first := _NUMBER_FIRST.fullmatch(label)) and (is_numbered or first["mark"]):
        return first[1], first[3]
    if is_numbered and (last := _NUMBER_LAST.fullmatch(label)):
        return last[2], last[1]
    return "", label


def says_total(name: str) -> bool:
    """SAP marks its totals with stars."""
    if not _MAY_BE_TOTAL.search(name):
        return False
    return bool(re.match(r"\*+(?: |$)", name) or _TOTAL.fullmatch(plain_words(name)))


def names_a_class(name: str) -> bool:
    """“Total revenue” is a total even with a number, unlike “Total rewards”."""
    return bool(_CLASS.fullmatch(plain_words(name)))


def says_result(name: str) -> bool:
    """Net income and its like, which are worked out from the rows above."""
    return bool(_RESULT.fullmatch(plain_words(name)))


def says_count(name: str) -> bool:
    words = plain_words(name) if _MAY_BE_COUNT.search(name) else ""
    return bool(_COUNT.fullmatch(words)) and not _DOLLARS.search(words)
