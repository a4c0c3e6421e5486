"""Starting a draft, and what holds for the whole of it: its terms and its words."""

from typing import Any

from django import forms

from mlr.engine import DEFAULT_RULEBOOK, RulebookError
from mlr.engine.differences import differences
from mlr.engine.inheritance import Tables, laid_over, tables_of
from mlr.engine.terms import read_term
from mlr.models import RulebookDraft
from mlr.periods.rulebooks.available import shelf_of
from mlr.periods.rulebooks.editor.edit_form import EditForm
from mlr.periods.rulebooks.editor.line_forms import DATES_HINT
from mlr.periods.terms import TermsForm
from portal.models import Agency
from portal.pages.forms import DayField, Form, LineField

_DATES = {"start": "Start", "end": "End", "run_out": "Run-out date", "due": "Due date"}


class StartForm(Form):
    title = LineField("Name", help_text="Such as “Kentucky, 2026”.")
    parent = forms.ChoiceField(
        label="Start from",
        initial=DEFAULT_RULEBOOK,
        help_text="The nearest to your state's form. You then change only what differs.",
    )

    def __init__(self, agency: Agency, data: Any = None, **options: Any) -> None:
        super().__init__(data, **options)
        parents: Any = self.fields["parent"]
        parents.choices = [(book.name, book.title) for book in shelf_of(agency)]


class DraftTermsForm(EditForm, TermsForm):
    inherited_from = "the rulebook it starts from"

    def __init__(self, draft: RulebookDraft, data: Any = None) -> None:
        own = differences(draft.parent.form, draft.rulebook.form).get("terms", {})
        super().__init__(draft, data, initial={"term_overrides": own})

    def apply(self, whole: Tables) -> None:
        read = {name: read_term(name, v) for name, v in self.cleaned_data["term_overrides"].items()}
        own = {name: "none" if value is None else tables_of(value) for name, value in read.items()}
        problems: list[str] = []
        inherited = {"terms": {}} | tables_of(self.draft.parent.form)
        whole["terms"] = laid_over(inherited, {"terms": own}, problems)["terms"]
        if problems:
            raise RulebookError(*problems)


def _text(label: str, rows: int, hint: str = "", required: bool = True) -> forms.Field:
    widget = forms.Textarea({"rows": rows})
    return forms.CharField(
        label=label, widget=widget, help_text=hint, max_length=4_000, required=required
    )


class WordingForm(EditForm):
    title = LineField("Name")
    description = _text("Description", 2, required=False)
    wording = _text("What the officer attests", 5, DATES_HINT)
    titles = _text("Who may sign", 3, "One title on each line.")
    other_months = forms.BooleanField(
        label="Add a second column for the rest of the calendar year, as in Nevada", required=False
    )

    def __init__(self, draft: RulebookDraft, data: Any = None) -> None:
        form = draft.rulebook.form
        initial = {name: getattr(form, name) for name in ("title", "description", "other_months")}
        initial |= {
            "wording": form.attestation.wording,
            "titles": "\n".join(form.attestation.titles),
        }
        super().__init__(draft, data, initial=initial | tables_of(form.dates))
        for name, label in _DATES.items():
            self.fields[name] = DayField(label=label)
        self.topics = {topic.key: topic for topic in form.topics}
        for number, key in enumerate([*self.topics, ""], 1):
            label = f"Question {number}" if key else "Another question"
            self.fields[f"topic_{key}"] = LineField(label, required=False)
            self.fields[f"about_{key}"] = _text(f"Help for question {number}", 2, required=False)
            if key:
                self.initial[f"topic_{key}"] = self.topics[key].label
                self.initial[f"about_{key}"] = self.topics[key].help

    @property
    def date_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in _DATES]

    @property
    def topic_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name.startswith(("topic_", "about_"))]

    def apply(self, whole: Tables) -> None:
        given = {
            name: value.replace("\r\n", "\n") if isinstance(value, str) else value
            for name, value in self.cleaned_data.items()
        }
        whole |= {name: given[name] for name in ("title", "description", "other_months")}
        titles = [title.strip() for title in given["titles"].splitlines() if title.strip()]
        whole["attestation"] = {"titles": titles, "wording": given["wording"]}
        whole["dates"] = {name: given[name] for name in _DATES}
        whole["topic"] = [
            {
                "key": key or self.fresh_key(label, whole, "topic"),
                "label": label,
                "help": given[f"about_{key}"] or label,
            }
            for key in [*self.topics, ""]
            if (label := given[f"topic_{key}"])
        ]

    def field_for(self, problem: str) -> str | None:
        topic = next((f"topic_{key}" for key in self.topics if f"“{key}”" in problem), None)
        hints = {"[dates]": "end", "[attestation]:": "titles"}
        hinted = next((name for start, name in hints.items() if problem.startswith(start)), None)
        return topic or super().field_for(problem) or hinted
