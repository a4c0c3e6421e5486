from django import forms

from mlr.models import Attachment
from portal.pages.forms import Form
from portal.reading.attachments import ACCEPTED
from portal.reading.limits import ATTACHMENTS, megabytes


class AttachmentForm(Form):
    kind = forms.ChoiceField(label="What it is", choices=Attachment.Kind.choices)
    file = forms.FileField(
        widget=forms.FileInput({"accept": ",".join(ACCEPTED)}),
        help_text="A PDF, spreadsheet, Word document, picture or text file, "
        f"up to {megabytes(ATTACHMENTS.file_bytes)}.",
        error_messages={"required": "Choose a file."},
    )
