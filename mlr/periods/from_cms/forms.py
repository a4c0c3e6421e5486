import hashlib
from collections.abc import Mapping, Sequence
from typing import Any

from django import forms

from mlr.periods.from_cms.proposal import Spelling
from portal.pages.forms import Form, LineField


class NamesForm(Form):
    """For each published spelling: whether to bring it in, and under what name."""

    def __init__(self, *args: Any, proposed: Mapping[str, Sequence[Spelling]]) -> None:
        super().__init__(*args)
        self.rows: dict[str, list[tuple[Spelling, forms.BoundField, forms.BoundField]]] = {}
        for column, found in proposed.items():
            self.rows[column] = [self._add(column, spelling) for spelling in found]

    def _add(
        self, column: str, spelling: Spelling
    ) -> tuple[Spelling, forms.BoundField, forms.BoundField]:
        # Named after the spelling, so that an answer stays with it if the file is replaced.
        key = f"{column}_{hashlib.sha256(spelling.published.encode()).hexdigest()[:12]}"
        self.fields[f"use_{key}"] = forms.BooleanField(
            label=f"Bring in {spelling.published}", required=False, initial=spelling.is_wanted
        )
        self.fields[key] = LineField(
            f"Name for {spelling.published}", required=False, initial=spelling.name
        )
        return spelling, self[f"use_{key}"], self[key]

    def clean(self) -> None:
        """Cleans to `plan` and `program`: each chosen spelling's name."""
        given = self.cleaned_data
        for column, rows in self.rows.items():
            given[column] = {}
            for spelling, use, name in rows:
                if given.get(use.name) and given.get(name.name):
                    given[column][spelling.published] = given[name.name]
                elif given.get(use.name) and not self.has_error(name.name):
                    self.add_error(name.name, "Enter a name, or clear its box.")
            if not given[column] and not self.errors:
                self.add_error(None, f"Choose at least one {column}.")
