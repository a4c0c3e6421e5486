from django.contrib import messages
from django.http import FileResponse, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_GET, require_http_methods, require_POST

from mlr.filings import access_rules
from mlr.filings.actions import edits
from mlr.filings.drafts import Draft
from mlr.filings.forms.attachments import AttachmentForm
from mlr.filings.views.entry import section_context
from mlr.models import Attachment, Filing
from portal import access
from portal.pages.forms import refusals_on


@access_rules.draft
@require_http_methods(["GET", "POST"])
def attachments(request: access.Request, filing: Filing) -> HttpResponse:
    draft = Draft(filing)
    if request.method == "POST":
        form = AttachmentForm(request.POST, request.FILES)
        if form.is_valid():
            with refusals_on(form, "file"):
                upload, kind = form.cleaned_data["file"], form.cleaned_data["kind"]
                attached = edits.attach(filing.pk, upload, kind, by=request.user)
                messages.success(request, f"Attached {attached.name}.")
                return redirect("mlr:attachments", filing.pk)
    elif filing.is_editable:
        edits.mark_opened(filing, "attachments")
        has_statement = draft.statements or draft.context.statement_attached
        kind = Attachment.Kind.OTHER if has_statement else Attachment.Kind.STATEMENT
        form = AttachmentForm(initial={"kind": kind})
    else:
        return redirect(filing)
    context = section_context(draft, "attachments") | {"form": form, "files": draft.attachments}
    context["statements"] = draft.statements
    return render(request, "filings/sections/attachments.html", context)


@access_rules.draft
@require_POST
def remove(request: access.Request, filing: Filing) -> HttpResponse:
    chosen = request.POST.get("attachment")
    for attachment in filing.attachments.filter(removed=False):
        if str(attachment.pk) == chosen:
            edits.detach(filing.pk, attachment.pk, by=request.user)
            messages.success(request, f"Removed {attachment.name}.")
    return redirect("mlr:attachments", filing.pk)


@access.owned(Attachment.objects.select_related("filing"), "attachment")
@require_GET
def download(request: access.Request, attachment: Attachment) -> FileResponse:
    return attachment.download(by=request.user)
