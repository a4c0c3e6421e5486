"""The forms of a determination. Those with a part for each adjustment name its fields by its id."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.conf import settings

from mlr.review.actions.determinations import Answer
from mlr.review.actions.questions import MOST_FILES
from mlr.review.actions.rulings import Ruling
from mlr.review.forms import FilesField, prose
from mlr.review.models import ProposedLine
from portal.pages.forms import DayField, FigureField, Form
from portal.reading.limits import ATTACHMENTS, megabytes

Outcome = ProposedLine.Outcome


class ProposalForm(Form):
    answer_by = DayField(
        label="The officer answers by",
        help_text="After this day the state can make the determination final without an answer.",
        error_messages={"required": "Give the last day for an answer."},
    )
    message = prose("Message to the officer (optional)")


class ExtensionForm(Form):
    answer_by = DayField(label="New last day", error_messages={"required": "Give a date."})


class WithdrawalForm(Form):
    reason = prose("Reason", "Say why it is withdrawn.", help_text="The plan sees this.")


class _ByLine(Form):
    def __init__(self, *args: Any, lines: Sequence[ProposedLine]) -> None:
        super().__init__(*args)
        self.lines = lines
        self._names: dict[int, list[str]] = {}
        for number, line in enumerate(lines, 1):
            own = self.fields_for(line, f"adjustment {number}")
            self._names[line.pk] = [f"{name}_{line.pk}" for name in own]
            self.fields.update(zip(self._names[line.pk], own.values(), strict=True))

    def fields_for(self, line: ProposedLine, which: str) -> dict[str, forms.Field]:
        raise NotImplementedError

    def part(self, line: ProposedLine) -> list[forms.BoundField]:
        return [self[name] for name in self._names[line.pk]]

    def said(self, name: str, line: ProposedLine) -> Any:
        return self.cleaned_data.get(f"{name}_{line.pk}")


class AnswerForm(_ByLine):
    def fields_for(self, line: ProposedLine, which: str) -> dict[str, forms.Field]:
        return {
            "answer": forms.ChoiceField(
                label=f"Your answer on {which}",
                choices=[("agreed", "Agree"), ("disputed", "Dispute")],
                widget=forms.RadioSelect,
                error_messages={"required": "Agree or dispute this adjustment."},
            ),
            "reason": prose(f"Your reason on {which}", help_text="Needed if you dispute it."),
            "files": FilesField(
                label=f"Files on {which} (optional)",
                required=False,
                help_text=f"Up to {MOST_FILES} files of {megabytes(ATTACHMENTS.file_bytes)} each. "
                f"The whole answer can be {megabytes(settings.REQUEST_BYTES[''])}.",
            ),
        }

    def clean(self) -> None:
        for line in self.lines:
            if self.said("answer", line) == "disputed" and self.said("reason", line) == "":
                self.add_error(f"reason_{line.pk}", "Say why you dispute this adjustment.")

    @property
    def answers(self) -> dict[str, Answer]:
        return {
            line.line: Answer(
                self.said("answer", line) == "disputed",
                self.said("reason", line),
                self.said("files", line),
            )
            for line in self.lines
        }


class RulingForm(_ByLine):
    note = prose("Note for the letter (optional)", rows=2)

    def fields_for(self, line: ProposedLine, which: str) -> dict[str, forms.Field]:
        choices = {
            Outcome.KEPT: "Keep it",
            Outcome.CHANGED: "Change it",
            Outcome.DROPPED: "Drop it",
        }
        own: dict[str, forms.Field] = {
            "outcome": forms.ChoiceField(
                label=f"The state's ruling on {which}",
                choices=[c for c in choices.items() if line.is_disputed or c[0] != Outcome.CHANGED],
                widget=forms.RadioSelect,
                initial=line.outcome,
            )
        }
        if line.is_disputed:
            own["amount"] = FigureField(
                label=f"Amount for {which}, if changed", required=False, initial=line.changed_amount
            )
        needed = "" if line.is_disputed else " Needed if you drop the adjustment."
        own["reason"] = prose(
            f"The state's reason on {which}",
            "Answer the dispute with the state's reason." if line.is_disputed else "",
            help_text=f"The plan reads it in the letter.{needed}",
            initial=line.outcome_reason,
        )
        return own

    @property
    def rulings(self) -> dict[str, Ruling]:
        """Amounts go as typed: only the line knows whether it takes dollars or a count."""
        return {
            line.line: Ruling(
                self.said("outcome", line),
                self.said("reason", line),
                self.data.get(f"amount_{line.pk}", "").strip(),
            )
            for line in self.lines
        }
