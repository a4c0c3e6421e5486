"""One section of a filing as a form. It works without JavaScript; autosave.js makes it live."""

import json
from collections.abc import Iterable
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.html import escape

from mlr.filings.actions.edits import Edit, Outcome
from mlr.filings.drafts import Draft
from mlr.filings.fields import LONGEST_NAME, LONGEST_NOTE, NO, YES, Field
from portal.pages.forms import Form
from portal.reading.errors import Unreadable, quoted

# By the end of the field's name.
_ATTRIBUTES = {
    "email": {"inputmode": "email"},
    "phone": {"type": "tel"},
    "audited_source": {"list": "audited-sources"},
    "description": {"placeholder": "What it is"},
}


class SectionForm(Form):
    # What each field held when the page was drawn, so that only this user's edits are saved.
    seen = forms.JSONField(widget=forms.HiddenInput, required=False)

    def __init__(
        self,
        draft: Draft,
        section: str,
        data: QueryDict | None = None,
        names: Iterable[str] | None = None,
    ) -> None:
        """`names` are the fields to show, where they are not all of the section's."""
        super().__init__(data, auto_id="%s", use_required_attribute=False)
        is_whole = names is None
        if names is None:
            names = [name for name, cell in draft.fields.items() if cell.section == section]
        self.section, self.cells = section, {name: draft.fields[name] for name in names}
        self._on_the_form, self._is_whole = draft.fields, is_whole
        self.initial["seen"] = {name: draft.value(name) for name in self.cells}
        for name, cell in self.cells.items():
            value = draft.value(name)
            self.fields[name] = _form_field(cell)
            self.initial[name] = value == YES if _is_tick(cell) else cell.show(value)
        for topic in draft.rulebook.topics if section == "narrative" else ():
            # Django takes help text for HTML, and a state's own rulebook supplies this.
            self.fields[f"narrative.{topic.key}"].help_text = escape(topic.help)

    def edits(self) -> list[Edit]:
        """What this user changed. A field that they left alone never overwrites a colleague's."""
        seen = self._seen()
        made = []
        for name, cell in self.cells.items():
            if _is_tick(cell) and name in seen:
                typed = YES if self[name].data else NO
            elif name in self.data:
                typed = self.data[name]
            else:
                continue
            if not _reads_as(cell, typed, seen.get(name)):
                made.append(Edit(name, typed, seen.get(name, cell.default)))
        # A statement that a colleague adds or changes takes cells off the form.
        for name, was in seen.items():
            typed = self.data.get(name, was)
            is_new = typed.replace(",", "") not in ("", was.replace(",", ""))
            if is_new and name not in self._on_the_form:
                made.append(Edit(name, typed, was))
        return made

    def _seen(self) -> dict[str, str]:
        try:
            seen = json.loads(self.data.get("seen", ""))
        except (ValueError, RecursionError):
            return {}
        return {k: v for k, v in seen.items() if isinstance(v, str)} if type(seen) is dict else {}

    def after(self, outcome: Outcome, section: str) -> "SectionForm":
        """The draft as it now stands, with what could not be saved left as typed."""
        data = QueryDict(mutable=True)
        cells = SectionForm(outcome.draft, section).cells if self._is_whole else self.cells
        for name, cell in cells.items():
            unsaved = name in outcome.problems or name in outcome.conflicts
            stored = cell.show(outcome.draft.value(name))
            if _is_tick(cell):
                if self[name].data if unsaved else stored == YES:
                    data[name] = YES
            else:
                data[name] = self.data[name] if unsaved else stored
        data["seen"] = json.dumps({name: outcome.draft.value(name) for name in cells})
        again = SectionForm(outcome.draft, section, data, cells)
        again.is_valid()
        for name, problem in outcome.problems.items():
            if name in cells:
                again.add_error(name, problem)
        if gone := [quoted(self.data[name]) for name in outcome.problems if name not in cells]:
            again.add_error(
                None,
                "The form or the plan's statements changed while you were typing. These entries "
                f"have no place now, and were not saved: {'; '.join(gone)}.",
            )
        for name, theirs in outcome.conflicts.items():
            shown = cells[name].show(theirs)
            again.add_error(
                name,
                f"Someone else saved {quoted(shown, len(shown) + 2) if shown else 'a blank'} here "
                "while you were typing. Save again to keep yours, or enter theirs.",
            )
        return again


def _reads_as(cell: Field, typed: str, value: str | None) -> bool:
    try:
        return cell.read(typed) == value
    except Unreadable:
        return False


def _is_tick(cell: Field) -> bool:
    return cell.kind == "flag" and bool(cell.default)


def _form_field(cell: Field) -> forms.Field:
    attrs: dict[str, Any] = {"data-cell": cell.kind, "aria-label": cell.label}
    if _is_tick(cell):
        tick = forms.CheckboxInput(attrs | {"class": "form-check-input", "value": YES})
        return forms.BooleanField(label=cell.label, required=False, widget=tick)
    widget: forms.Widget
    if cell.kind == "flag":
        answers = [("", "Choose"), (YES, "Yes"), (NO, "No")]
        widget = forms.Select(attrs | {"class": "form-select"}, answers)
    elif cell.kind == "choice":
        blank = "Kind" if cell.section == "reconciliation" else "Choose"
        answers = [("", blank), *((choice, choice) for choice in cell.choices)]
        widget = forms.Select(attrs | {"class": "form-select"}, answers)
    elif cell.kind == "date":
        widget = forms.TextInput(attrs | {"class": "form-control"})
    elif cell.kind != "text":
        widget = forms.TextInput(attrs | {"class": "form-control figure-input"})
    elif cell.longest == LONGEST_NAME:
        attrs |= _ATTRIBUTES.get(cell.name.rpartition(".")[2], {})
        widget = forms.TextInput(attrs | {"class": "form-control"})
    else:
        rows = 1 if cell.longest == LONGEST_NOTE else 5
        widget = forms.Textarea(attrs | {"class": "form-control", "rows": rows})
    field = forms.CharField(label=cell.label, required=False, widget=widget, strip=False)
    field.validators.clear()  # the cell reads the text, and names what is wrong with it
    return field
