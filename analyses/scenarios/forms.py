"""A form whose fields are named after a calculator's inputs."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, ClassVar

import msgspec
from django import forms
from msgspec import Struct

from analyses.figures import Invalid
from analyses.report import Section, Table
from analyses.scenarios.fields import as_text
from analyses.scenarios.owners import Owner
from portal.pages.forms import Form, refusals_on

LONGEST_NAME = 120


@dataclass(frozen=True)
class Group:
    title: str
    names: str  # of its fields, with spaces between
    folded: bool = False


class StructForm(Form):
    """Once valid, `inputs` holds the struct. A blank optional field takes the struct's default."""

    struct: ClassVar[type[Struct]]
    groups: ClassVar[Sequence[Group]]
    inputs: Any

    def __init__(
        self,
        data: Any = None,
        files: Any = None,
        *,
        saved: Struct | None = None,
        initial: Mapping[str, Any] | None = None,
    ) -> None:
        self.saved = saved
        defaults = {
            field.name: field.default
            for field in msgspec.structs.fields(self.struct)
            if field.default is not msgspec.NODEFAULT
        }
        held = msgspec.structs.asdict(saved) if saved else {}
        super().__init__(data, files, initial={**defaults, **held, **(initial or {})})

    def clean(self) -> None:
        if self.errors:
            return
        with self.faults():
            self.inputs = self._struct_of(self.cleaned_data)

    def starting_inputs(self) -> Struct:
        return self._struct_of(self.initial)

    def _struct_of(self, values: Mapping[str, Any]) -> Struct:
        known = self.struct.__struct_fields__
        return self.struct(
            **{k: v for k, v in values.items() if k in known and v not in (None, "")}
        )

    @contextmanager
    def faults(self) -> Iterator[None]:
        """Show a calculator's refusal beside its field, and any other at the top."""
        with refusals_on(self):
            try:
                yield
            except Invalid as error:
                if error.field not in self.fields:
                    raise
                self.add_error(error.field, error.reason)

    def grouped(self) -> Iterator[dict[str, Any]]:
        for group in self.groups:
            fields = [self[name] for name in group.names.split()]
            is_open = any(field.errors for field in fields) or self._differs(fields)
            yield {"title": group.title, "fields": fields, "folded": group.folded, "open": is_open}

    def _differs(self, fields: Sequence[forms.BoundField]) -> bool:
        """Whether someone has just changed one of the fields."""
        return self.is_bound and any(
            as_text(field.field, field.value()) != as_text(field.field, field.initial)
            for field in fields
        )

    def listing(self) -> Section:
        """The inputs of a form made from saved ones, for a document."""
        fields = [self[name] for group in self.groups for name in group.names.split()]
        rows = [(str(f.label), text) for f in fields if (text := as_text(f.field, f.initial))]
        return Section("Inputs", Table(("Input", "Value"), rows))


class InputsForm(StructForm):
    name = forms.CharField(label="Scenario name", max_length=LONGEST_NAME, required=False)
    revision = forms.IntegerField(widget=forms.HiddenInput, required=False)

    def __init__(self, *args: Any, owner: Owner, naming: bool = False, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.owner = owner
        self.fields["name"].required = naming
        self.fields["name"].error_messages["required"] = "Enter a name to save it under."
