"""Lines pasted from a state's own Excel form. Each row gets a proposal, and a person confirms."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from django import forms

from mlr.engine import PART_LABELS, TOTALS, Line, Part, Rulebook
from mlr.engine.inheritance import Tables
from mlr.engine.validation import MAX_LINES
from mlr.models import RulebookDraft
from mlr.periods.rulebooks.editor import line_changes
from mlr.periods.rulebooks.editor.edit_form import EditForm, choice_field
from mlr.periods.rulebooks.editor.line_changes import DEFAULT_CITE, TREATMENTS
from portal.reading.errors import Unreadable
from portal.reading.tables import plain_words

MOST_ROWS = MAX_LINES + 100
_LIKE_ENOUGH = 82
_LEVEL = r"([0-9]{1,3}[a-z]?|[ivx]{1,4}|[a-z])\b"
_REF = re.compile(rf"(line )?\(?{_LEVEL}\)?([. (-]{{1,2}}{_LEVEL}\)?){{0,4}}\.?", re.I)
_NO_WORDS = re.compile(r"[-–—$()%,.\s0-9]*|#.*|n/?a", re.I)
_TOTAL = re.compile(r"(sub ?)?total\b|.*\b(mlr|loss ratio|numerator|denominator|credibility)\b")
_LOWERS = re.compile(r"\b(less|minus|deduct\w*|subtract\w*|recover(y|ies)|rebates?|refunds?)\b")
_HEADINGS = {"line", "item", "description", "amount", "ref", "no", "line item", "instructions"}
# The first that a heading names is the part of the rows under it.
_PART_WORDS: dict[Part, str] = {
    "non_claims": "non claims?|administrati",
    "taxes": "tax",
    "quality": "quality",
    "premium": "premium|revenue|denominator",
    "claims": "claim|medical|numerator",
}


@dataclass(frozen=True)
class PastedRow:
    ref: str
    label: str
    help: str


def read_rows(text: str) -> list[PastedRow]:
    """Of each row: its number, its name, and any further words as help. Figures are not read."""
    try:
        table = list(csv.reader(io.StringIO(text, newline=None), delimiter="\t"))
    except csv.Error as error:
        raise Unreadable(f"These cells could not be read: {error}.") from None
    rows = []
    for raw in table:
        cells = [cell for cell in (" ".join(each.split()) for each in raw) if cell]
        ref = ""
        while len(cells) > 1 and _REF.fullmatch(cells[0]):
            ref = f"{ref} {cells.pop(0)}".strip()
        words = [cell for cell in cells if not _NO_WORDS.fullmatch(cell)]
        if words and not ref and (lead := re.match(r"(\S*[0-9.)]\S*) (.+)", words[0])):
            ref, words[0] = lead.groups() if _REF.fullmatch(lead[1]) else ("", words[0])
        if words:
            rows.append(PastedRow(ref[:40], words[0][:300], " ".join(words[1:])[:4_000]))
    if not rows:
        raise Unreadable("There is no line here. Copy the cells with each line's number and name.")
    if len(rows) > MOST_ROWS:
        raise Unreadable(f"Paste at most {MOST_ROWS} rows. These are {len(rows):,}.")
    return rows


def proposals(rulebook: Rulebook, rows: list[PastedRow], part: Part) -> Iterator[str]:
    """For each row: "" to leave it out, the key of the line that it is, or "part:treatment"."""
    free, numbered = list(rulebook.lines), any(row.ref for row in rows)
    for row in rows:
        name = plain_words(row.label)
        is_heading = numbered and (not row.ref or any(_is_under(x.ref, row.ref) for x in rows))
        if is_heading or name in map(plain_words, PART_LABELS.values()):
            part = next((p for p, words in _PART_WORDS.items() if re.search(words, name)), part)
        match = _nearest(name, free)
        if match and (not is_heading or plain_words(match.label) == name):
            free.remove(match)
            part = match.part if match.part in TOTALS else part
            yield match.key
        elif is_heading or name in _HEADINGS or _TOTAL.match(name):
            yield ""
        else:
            yield f"{part}:{'subtracts' if _LOWERS.search(name) else 'adds'}"


def _is_under(ref: str, heading: str) -> bool:
    stem = heading.rstrip(".").removesuffix(".0")
    return ref != heading and ref.startswith((f"{stem}.", f"{stem} ", f"{stem}("))


def _nearest(name: str, lines: list[Line]) -> Line | None:
    from rapidfuzz import fuzz, process

    labels = [re.sub(r" (at|for) .*\d{4}$", "", plain_words(line.label)) for line in lines]
    name = name.removeprefix("less ")
    found = process.extractOne(
        name, labels, scorer=fuzz.token_sort_ratio, score_cutoff=_LIKE_ENOUGH
    )
    return lines[found[2]] if found else None


class PasteForm(EditForm):
    """Sent twice: with the cells, and then with what each row becomes."""

    pasted = forms.CharField(
        label="Cells from the state's form",
        max_length=300_000,
        strip=False,
        widget=forms.Textarea({"rows": 12, "wrap": "off", "spellcheck": "false"}),
        help_text="A row for each line, with its number, its name and any instructions.",
        error_messages={"required": "Paste the cells."},
    )

    def __init__(self, draft: RulebookDraft, part: Part, data: Any = None) -> None:
        super().__init__(draft, data)
        self.pasted_rows: list[PastedRow] = []
        self.is_confirmed = "confirm" in self.data
        self.fault = ""
        try:
            if text := self.data.get("pasted", "")[:300_000]:
                self.pasted_rows = read_rows(text)
        except Unreadable as error:
            self.fault = str(error)
        if self.pasted_rows:
            self._add_choices(part)

    def _add_choices(self, part: Part) -> None:
        new = [
            (f"{each}:{name}", f"New in {PART_LABELS[each].lower()}: {verb}")
            for each in TOTALS
            for name, verb in (
                ("adds", "adds"),
                ("subtracts", "subtracts"),
                ("reported", "does not count"),
            )
        ]
        same = [(line.key, f"The line {line.ref} {line.label}") for line in self.rulebook.lines]
        choices = [("", "Leave out"), ("A new line", new), ("A line that the rulebook has", same)]
        self.fields["pasted"].widget = forms.HiddenInput()
        self.fields["drop_the_rest"] = forms.BooleanField(
            label="Drop the lines that are not among these",
            required=False,
            help_text="Those that the federal rule or one of your own rules needs will stay.",
        )
        rows = self.pasted_rows
        for number, proposal in enumerate(proposals(self.rulebook, rows, part)):
            self.fields[f"row_{number}"] = choice_field(f"{rows[number].label} becomes", choices)
            if not self.is_confirmed:
                self.data[f"row_{number}"] = proposal  # type: ignore[index]

    @property
    def rows(self) -> list[tuple[PastedRow, forms.BoundField]]:
        return [(row, self[f"row_{number}"]) for number, row in enumerate(self.pasted_rows)]

    def clean(self) -> None:
        if self.fault:
            self.add_error("pasted", self.fault)
        used = set()
        for _, field in self.rows:
            if (key := self.cleaned_data.get(field.name, "")) in used:
                self.add_error(field.name, "An earlier row is that line already. Choose another.")
            elif key in self.rulebook:
                used.add(key)

    def apply(self, whole: Tables) -> None:
        known, placed = {line["key"]: line for line in whole["line"]}, []
        for number, (row, field) in enumerate(self.rows, 1):
            if not (choice := self.cleaned_data[field.name]):
                continue
            if (entry := known.get(choice)) is None:
                part, treatment = choice.split(":")
                _, sign, counts = TREATMENTS[treatment]
                entry = {"key": self.fresh_key(row.label, whole, "line"), "ref": str(number)}
                entry |= {"help": row.label, "cite": DEFAULT_CITE, "part": part}
                entry |= {"sign": sign, "counts": counts}
                whole["line"].append(entry)
            given = {"ref": row.ref, "label": row.label, "help": row.help}
            entry |= {name: text for name, text in given.items() if text}
            placed.append(entry)
        keys = {entry["key"] for entry in placed}
        if self.cleaned_data["drop_the_rest"]:
            needed = line_changes.needed_lines(self.rulebook)
            line_changes.drop_lines(whole, [key for key in known if key not in {*keys, *needed}])
            for line in whole["line"]:
                line.pop("group", None)
            whole["line"] = placed + [line for line in whole["line"] if line["key"] not in keys]
            return
        whole["line"] = [line for line in whole["line"] if line["key"] in known]
        for entry in placed:
            if entry["key"] not in known:
                line_changes.add_last(whole, entry)
