"""Payers' names: each plan's line of business, and the link to a plan of the portal."""

from collections import Counter
from typing import Any

from django import forms
from django.contrib import messages
from django.db import transaction
from django.db.models import Count, Min
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_GET, require_http_methods

from analyses.prices.actions import payers as actions
from analyses.prices.actions.roles import ANALYSTS
from analyses.prices.calculator.payers import LINES_OF_BUSINESS
from analyses.prices.models import LineChoice, PayerLink, PricedContract
from analyses.prices.pages import filters, frame
from analyses.prices.pages.contract import CONTRACTS
from portal import access
from portal.charts import Series, Unit, bar_chart
from portal.exports import Column, Table
from portal.models import Agency, Plan
from portal.pages.forms import Form
from portal.roles import AGENCY_ROLES


@access.agency(AGENCY_ROLES)
@require_GET
def names(request: access.Request, agency: Agency) -> HttpResponse:
    form = filters.Filters(
        request,
        line=filters.line_of_business(),
        linked=filters.choice("Linked to a plan", {"yes": "Linked", "no": "Not linked"}),
        q=filters.search("Name contains"),
    )
    rows = _names(agency, form)
    if frame.wants_download(request):
        return frame.download(request, _table(rows), form)
    counts = Counter(row["line_of_business"] for row in rows)
    chart = bar_chart(
        "Plans named in the files, by line of business",
        LINES_OF_BUSINESS.values(),
        [Series("Plans", [counts[line] for line in LINES_OF_BUSINESS])],
        unit=Unit.COUNT,
        category_label="Line of business",
        horizontal=True,
    )
    page = frame.page_of(request, rows)
    return frame.show(request, agency, "payers", "payers", filters=form, page=page, chart=chart)


def _names(agency: Agency, form: filters.Filters) -> list[dict[str, Any]]:
    chosen = form.chosen
    links = {
        link.payer: link.plan
        for link in PayerLink.objects.filter(agency=agency).select_related("plan")
    }
    choices = {
        (choice.payer, choice.plan): choice.line_of_business
        for choice in LineChoice.objects.filter(agency=agency)
    }
    contracts = PricedContract.objects.filter(agency=agency)
    rows = []
    for row in (
        filters.containing(contracts, chosen["q"], "payer", "plan")
        .values("payer", "plan")
        .annotate(
            line=Min("line_of_business"),
            providers=Count("provider_key", distinct=True),
            contract_id=Min("pk"),
        )
    ):
        # A choice shows here at once, while the figures are still being recalculated.
        choice = choices.get((row["payer"], row["plan"]))
        line, link = choice or row["line"], links.get(row["payer"])
        if chosen["line"] in ("", line) and chosen["linked"] in ("", "yes" if link else "no"):
            said = {"label": LINES_OF_BUSINESS[line], "is_chosen": bool(choice), "link": link}
            rows.append({**row, "line_of_business": line, **said})
    order = list(LINES_OF_BUSINESS)
    return sorted(
        rows, key=lambda r: (order.index(r["line_of_business"]), r["payer"].casefold(), r["plan"])
    )


def _table(rows: list[dict[str, Any]]) -> Table:
    columns = [
        *map(Column, ("Payer", "Plan", "Line of business", "Set by a user", "Linked plan")),
        Column("Providers", "count"),
    ]
    keys = ("payer", "plan", "label", "is_chosen", "link", "providers")
    return Table("Payer names", columns, ([row[key] for key in keys] for row in rows))


class PayerForm(Form):
    line_of_business = forms.ChoiceField(
        choices={"": "Work it out from the name"} | LINES_OF_BUSINESS,
        required=False,
        help_text="Applies to every file that names this payer and plan, now and later.",
    )
    every_plan = forms.BooleanField(required=False)
    plan = forms.ModelChoiceField(
        Plan.objects.none(),
        label="This payer is the portal's plan",
        required=False,
        empty_label="None of them",
        help_text="The plan's review pages then link to these prices. The plan does not see them.",
    )

    def __init__(self, data: Any, contract: PricedContract, plans: list[str]) -> None:
        names = {"agency": contract.agency, "payer": contract.payer}
        choice = LineChoice.objects.filter(**names, plan=contract.plan).first()
        link = PayerLink.objects.filter(**names).first()
        initial = {
            "line_of_business": choice and choice.line_of_business,
            "plan": link and link.plan,
        }
        super().__init__(data, initial=initial)
        self.fields["plan"].queryset = contract.agency.plans.all()  # type: ignore[attr-defined]
        self.fields["every_plan"].label = f"Use it for all {len(plans):,} plans of this payer"
        if len(plans) == 1:
            del self.fields["every_plan"]


@access.owned(CONTRACTS, "contract", ANALYSTS)
@require_http_methods(["GET", "POST"])
def edit(request: access.Request, contract: PricedContract) -> HttpResponse:
    agency, payer = contract.agency, contract.payer
    siblings = PricedContract.objects.filter(agency=agency, payer=payer)
    plans = list(siblings.values_list("plan", flat=True).distinct())
    form = PayerForm(request.POST if request.method == "POST" else None, contract, plans)
    back = request.GET.get("next", "")
    if not back.startswith("/") or not url_has_allowed_host_and_scheme(back, None):
        back = reverse("prices:payers", args=[agency.pk])
    if form.is_valid():
        said = form.cleaned_data
        chosen = plans if said.get("every_plan") else [contract.plan]
        with transaction.atomic():
            actions.link(agency, payer, said["plan"], by=request.user)
            actions.choose_line(agency, payer, chosen, said["line_of_business"], by=request.user)
        messages.success(request, f"Saved {contract.payer_and_plan}.")
        return redirect(back)
    return frame.show(request, agency, "payer", "payers", contract=contract, form=form, back=back)
