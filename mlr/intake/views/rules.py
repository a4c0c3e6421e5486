"""The plan's account map, rule by rule and as a table."""

from contextlib import suppress
from functools import partial

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from mlr.filings import access_rules
from mlr.intake.ledger import lines
from mlr.models import Filing
from portal import access
from portal.pages.forms import posted, refusals_on
from portal.reading.errors import Unreadable
from reconciliation.ledgers import actions as ledgers
from reconciliation.ledgers.forms import MapFileForm, RuleForm
from reconciliation.ledgers.models import PlanMap
from reconciliation.trial_balance.account_map import is_group, pattern_of, read_map


def _back(request: access.Request, filing: Filing) -> str:
    """To the accounts of the ledger that the user came from, if any."""
    ledger = request.GET.get("ledger", "")
    if ledger.isascii() and ledger.isdecimal() and len(ledger) < 18:
        return reverse("intake:ledger_accounts", args=[filing.pk, ledger])
    return reverse("intake:ledger_rules", args=[filing.pk])


@access_rules.draft
def rules(request: access.Request, filing: Filing) -> HttpResponse:
    form, kept = MapFileForm(*posted(request)), PlanMap.of(filing.plan).rules
    if form.is_valid():
        with refusals_on(form):
            # A download may name lines of another year's form.
            known = {share.line for shares in kept.values() for share in shares}
            find = partial(lines.key_of, filing.rulebook)
            given = read_map(form.cleaned_data["file"], lambda n: n if n in known else find(n))
            replace_all = form.cleaned_data["replace_all"]
            count = ledgers.set_rules(filing.plan, given, by=request.user, replace_all=replace_all)
            messages.success(
                request, f"The map is saved: {count:,} rule{'s' * (count != 1)} changed."
            )
            return redirect(_back(request, filing))
    choices, search = lines.choices_of(filing.rulebook), request.GET.get("q", "").strip()[:100]
    listed = [
        (
            pattern,
            [
                (s.percent, choices.get(s.line, f"{s.line} (not on this form)"))
                for s in kept[pattern]
            ],
        )
        for pattern in sorted(kept, key=lambda pattern: (not is_group(pattern), pattern))
    ]
    for word in search.casefold().split():
        listed = [
            (p, s) for p, s in listed if word in " ".join([p, *(name for _, name in s)]).casefold()
        ]
    page = Paginator(listed, 100).get_page(request.GET.get("page"))
    context = {"filing": filing, "form": form, "page": page, "search": search}
    return render(request, "ledgers/rules.html", context | {"back": _back(request, filing)})


@access_rules.draft
def rule(request: access.Request, filing: Filing) -> HttpResponse:
    kept, pattern = PlanMap.of(filing.plan).rules, request.GET.get("account", "")
    with suppress(Unreadable):
        pattern = pattern if pattern in kept else pattern_of(pattern)
    if "remove" in request.POST:
        ledgers.set_rules(filing.plan, {pattern: None}, by=request.user)
        messages.success(request, "The rule is removed.")
        return redirect(_back(request, filing))
    choices = lines.choices_of(filing.rulebook)
    form = RuleForm(posted(request)[0], choices, pattern, kept.get(pattern, ()))
    if form.is_valid():
        with refusals_on(form):
            changes = {pattern: None, form.cleaned_data["account"]: form.shares}
            ledgers.set_rules(filing.plan, changes, by=request.user)
            messages.success(request, f"The rule for {form.cleaned_data['account']} is saved.")
            return redirect(_back(request, filing))
    context = {"filing": filing, "form": form, "is_kept": pattern in kept}
    return render(request, "ledgers/rule.html", context | {"back": _back(request, filing)})
