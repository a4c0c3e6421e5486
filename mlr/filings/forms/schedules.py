import hashlib
from typing import Any

from django import forms

from mlr.engine.model import Rows
from mlr.filings.drafts import Draft
from portal.pages.forms import Form
from portal.reading.errors import Unreadable


class LoadRowsForm(Form):
    pasted = forms.CharField(
        label="Paste rows from Excel",
        required=False,
        strip=False,
        widget=forms.Textarea({"rows": 4, "wrap": "off", "spellcheck": "false"}),
        help_text="With their headings, or in the order of the grid's columns.",
    )
    file = forms.FileField(label="Or choose a workbook or CSV file", required=False)
    # Of the rows that the page showed, so that replacing them never takes a colleague's.
    rows_seen = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, draft: Draft, key: str, data: Any = None, files: Any = None) -> None:
        self.existing = tuple(filter(None, draft.schedules.rows(key)))
        self.digest = hashlib.sha256(draft.value(f"schedule.{key}").encode()).hexdigest()
        self.seen = data.get("rows_seen") if data else None
        if data is not None:
            data = data.copy()
            data["rows_seen"] = self.digest
        super().__init__(data, files, initial={"rows_seen": self.digest, "place": "after"})
        self.fields["place"] = forms.ChoiceField(
            label="Where they go",
            choices=[("after", "After the rows above"), ("instead", "In place of all the rows")],
            widget=forms.RadioSelect if self.existing else forms.HiddenInput,
        )

    def clean(self) -> None:
        given = self.cleaned_data
        if "file" in given and bool(given["file"]) == bool(given.get("pasted", "").strip()):
            self.add_error("pasted", "Paste the rows or choose a file, but not both.")
        elif given.get("place") == "instead" and self.seen != self.digest:
            self.add_error(
                "place",
                "The rows have changed since this page opened. Check them, then load again.",
            )

    def rows_with(self, loaded: Rows) -> Rows:
        if not loaded:
            raise Unreadable("There are no rows under the headings.")
        return loaded if self.cleaned_data["place"] == "instead" else (*self.existing, *loaded)
