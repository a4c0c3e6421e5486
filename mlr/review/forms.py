from collections import defaultdict
from typing import Any

from django import forms

from mlr.engine import Entry, Rulebook
from mlr.filings.presentation import show_amount
from mlr.filings.sections import SECTIONS
from mlr.models import Filing
from mlr.models.snapshots import Content
from mlr.review.actions.adjustments import adjustable_lines
from mlr.review.actions.assignment import reviewers_of
from mlr.review.actions.decisions import LONGEST_REASON
from mlr.review.actions.questions import LONGEST_MESSAGE, MOST_FILES
from mlr.review.topics import topics_of
from portal.models import Agency
from portal.pages.forms import FigureField, Form
from portal.reading.limits import ATTACHMENTS, TABLES, megabytes


def prose(label: str, missing: str = "", rows: int = 3, **options: Any) -> forms.CharField:
    """A few sentences. With no message for when it is `missing`, it is optional."""
    options.setdefault("max_length", LONGEST_REASON)
    field = forms.CharField(
        label=label,
        required=bool(missing),
        error_messages={"required": missing},
        widget=forms.Textarea({"rows": rows}),
        **options,
    )
    # A browser would cut pasted text short without a word.
    del field.widget.attrs["maxlength"]
    return field


class AssignmentForm(Form):
    reviewer: forms.Field = forms.ModelChoiceField(
        None, label="Assign to", required=False, empty_label="Nobody"
    )

    def __init__(self, *args: Any, agency: Agency, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.auto_id = "assign_%s"
        self.fields["reviewer"].queryset = reviewers_of(agency.pk)  # type: ignore[attr-defined]


class BatchAssignmentForm(AssignmentForm):
    filings: forms.Field = forms.ModelMultipleChoiceField(
        None, label="Filings", error_messages={"required": "Select at least one filing."}
    )

    def __init__(self, *args: Any, agency: Agency, **kwargs: Any) -> None:
        super().__init__(*args, agency=agency, **kwargs)
        self.fields["filings"].queryset = Filing.objects.filter(agency=agency)  # type: ignore[attr-defined]


class ApprovalForm(Form):
    note = prose("Note for the letter (optional)", rows=2)


class ReturnForm(Form):
    reason = prose("Reason", "Say what the plan must correct.", help_text="The plan sees this.")


class AcceptanceForm(Form):
    reason = prose("Why it can stand", "Say why the finding can stand.", rows=2)


class _ManyFiles(forms.FileInput):
    allow_multiple_selected = True


class FilesField(forms.FileField):
    widget = _ManyFiles

    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        return [super(FilesField, self).clean(upload) for upload in data or []]


class ReplyForm(Form):
    text = prose("Reply", "Write a message.", rows=5, max_length=LONGEST_MESSAGE)
    uploads = FilesField(
        label="Files (optional)",
        required=False,
        help_text=f"Up to {MOST_FILES} files of {megabytes(ATTACHMENTS.file_bytes)} each: PDF, "
        "spreadsheet, Word, picture or text.",
    )


class QuestionForm(ReplyForm):
    about = forms.ChoiceField(label="About", required=False)
    text = prose("Question", "Write the question.", rows=5, max_length=LONGEST_MESSAGE)
    private = forms.BooleanField(
        label="Private to the state",
        required=False,
        help_text="The plan never sees a private question, its replies or its files.",
    )
    field_order = ["about", "text", "uploads", "private"]

    def __init__(self, *args: Any, rulebook: Rulebook, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        groups: dict[str, list[tuple[str, str]]] = defaultdict(list)
        for key, topic in topics_of(rulebook).items():
            groups[SECTIONS.get(topic.section, "General")].append((key, topic.label))  # type: ignore[call-overload]
        self.fields["about"].choices = list(groups.items())  # type: ignore[attr-defined]


class AdjustmentForm(Form):
    line = forms.ChoiceField(label="Line", error_messages={"required": "Choose a line."})
    amount = FigureField(
        label="Amount",
        help_text="The whole amount that the line should hold, not the difference.",
        error_messages={"required": "Enter the amount that the line should hold."},
    )
    reason = prose(
        "Reason",
        "Say why the amount should change.",
        help_text="The plan sees the adjustment and this reason with a return or a determination.",
    )

    def __init__(self, *args: Any, content: Content, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        groups: dict[str, list[tuple[str, str]]] = defaultdict(list)
        for key, line in adjustable_lines(content.rulebook).items():
            filed = show_amount(line, content.report.lines.get(key, Entry()).amount)
            groups[SECTIONS[line.part]].append((key, f"{line.ref} {line.label} (filed: {filed})"))
        self.fields["line"].choices = [("", "Choose a line"), *groups.items()]  # type: ignore[attr-defined]

    def clean_amount(self) -> str:
        """As typed: only the line knows whether it takes dollars or a count."""
        return self.data["amount"]


class RecordsForm(Form):
    file = forms.FileField(
        label="Table of records",
        help_text=f"xlsx, xls, ods or CSV, up to {megabytes(TABLES.file_bytes)}.",
        error_messages={"required": "Choose a file."},
    )


class ComparisonForm(Form):
    before = forms.ChoiceField(label="From")
    after = forms.ChoiceField(label="To")

    def __init__(self, *args: Any, choices: list[tuple[str, str]], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for field in self.fields.values():
            field.choices = choices  # type: ignore[attr-defined]
