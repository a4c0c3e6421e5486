import hashlib

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_GET

from mlr.cms_summary import actions
from mlr.cms_summary.documents import WRITERS
from mlr.cms_summary.models import Cover, Remarks
from mlr.cms_summary.reports import annual, reports_of
from mlr.filings import access_rules
from mlr.models import Filing, Period
from mlr.remittances.forms import PeriodChoiceForm
from mlr.review.lists import with_details
from portal import access, events, exports
from portal.errors import Refused
from portal.models import Agency
from portal.pages.forms import Crispy, posted
from portal.pdf import pango_problem
from portal.roles import AGENCY_ROLES

# Reading each one's frozen version, and a PDF page for each, is done while the user waits.
MOST_REPORTS = 500


class CoverForm(Crispy, forms.ModelForm):
    class Meta:
        model = Cover
        fields = ["contact_name", "contact_phone", "contact_email", "contact_title", "changes"]
        widgets = {"changes": forms.Textarea({"rows": 3})}


class RemarksForm(Crispy, forms.ModelForm):
    class Meta:
        model = Remarks
        fields = ["eligibility_group", "period", "notes", "mlr", "method"]
        widgets = dict.fromkeys(fields[1:], forms.Textarea({"rows": 3}))


@access.agency(AGENCY_ROLES)
@require_GET
def summary(request: access.Request, agency: Agency) -> HttpResponse:
    years = agency.periods.filter(interim=False).exclude(status=Period.Status.PLANNED)
    latest = years.values_list("pk", flat=True)
    chosen = request.GET.get("period", latest.first())
    form = PeriodChoiceForm({"period": chosen}, agency=agency)
    filings = annual(agency.filings.all()) if form.is_valid() else Filing.objects.none()
    if period := form.cleaned_data.get("period"):
        filings = filings.filter(period=period)
    if filings.exclude(approved_version=None).count() > MOST_REPORTS:
        raise Refused(
            f"This page takes {MOST_REPORTS} reports. Choose one period, or ask the operator to "
            "run the command cms_summary."
        )
    reports = reports_of(filings)
    if reports and (ending := request.GET.get("export")) in WRITERS:
        if ending == "pdf" and (problem := pango_problem()):
            raise Refused(problem)
        content, name = WRITERS[ending](reports), f"MLR summary {agency.state} {period or 'all'}"
        data = {"reports": len(reports), "sha256": hashlib.sha256(content).hexdigest()}
        said = f"Exported the summary for CMS as {ending}"
        events.record(agency, "summary.exported", said, by=request.user, data=data)
        return exports.download(content, f"{name}.{ending}")
    context = {
        "agency": agency,
        "form": form,
        "reports": reports,
        "left_out": with_details(filings.filter(approved_version=None)).order_by("plan__name")[
            :100
        ],
        "cover": Cover.objects.filter(agency=agency).first(),
        "is_author": bool(request.user.roles_in(agency.scope) & actions.AUTHORS),
    }
    return render(request, "cms_summary/summary.html", context)


@access.agency(actions.AUTHORS)
def cover(request: access.Request, agency: Agency) -> HttpResponse:
    own = Cover(contact_name=request.user.name, contact_email=request.user.email)
    form = CoverForm(*posted(request), instance=Cover.objects.filter(agency=agency).first() or own)
    back = reverse("cms_summary:summary", args=[agency.pk])
    if form.is_valid():
        actions.save_cover(agency, form.cleaned_data, by=request.user)
        messages.success(request, "Saved the contact.")
        return redirect(back)
    context = {"form": form, "title": "The state's contact for CMS", "back": back}
    return render(request, "portal/form_page.html", context)


@access_rules.filing_for(actions.AUTHORS)
def remarks(request: access.Request, filing: Filing) -> HttpResponse:
    form = RemarksForm(*posted(request), instance=Remarks.objects.filter(filing=filing).first())
    back = reverse(
        "cms_summary:summary", args=[filing.agency_id], query={"period": filing.period_id}
    )
    if form.is_valid():
        actions.save_remarks(filing, form.cleaned_data, by=request.user)
        messages.success(request, f"Saved the remarks on {filing.plan}.")
        return redirect(back)
    context = {
        "form": form,
        "caption": filing,
        "title": "Remarks for CMS",
        "intro": "All are optional. Where L and 4.9 are blank, the portal fills them in from the "
        "contract and the ledger. The plan does not see these.",
        "back": back,
    }
    return render(request, "portal/form_page.html", context)
