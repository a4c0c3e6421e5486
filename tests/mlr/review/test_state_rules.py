"""The state's side under its own rules: settlements, caps, schedules, interim and nil reports."""

import csv
import io
import zipfile
from datetime import date, timedelta
from decimal import Decimal

import pytest

from mlr.engine import load_rulebook
from mlr.engine.loading import resolve_rulebook
from mlr.filings import documents, past_years
from mlr.filings.actions import edits
from mlr.filings.drafts import Draft
from mlr.models import Document, Filing, Period
from mlr.remittances import actions
from mlr.remittances.ledger import Kind, Ledger
from mlr.review.actions import adjustments, decisions
from mlr.review.findings import points_of
from mlr.review.tasks import determination_pdf
from portal.errors import Refused
from portal.figures import dollars
from portal.models import Job
from tests.support.determinations import adjust, determine
from tests.support.pages import content, link_in, mails, pdf_words, upload, url, words

PROFIT_SHARE = """
[[line]]
key = "admin_costs"
cap = { percent = 2, of = "premium" }

[[settlement]]
key = "profit"
label = "Profit share"
cite = "Contract"
amount = { premium = 1, numerator = -1, taxes = -1, non_claims = -1 }
base = { premium = 1 }
bands = [{ above = 10, share = 10 }]
feeds = "risk_share_settlement"

[[settlement]]
key = "ceiling"
label = "Loss ceiling"
cite = "Contract"
amount = { numerator = 1 }
base = { denominator = 1 }
bands = [{ above = 75, share = -10 }]

[[reconcile]]
key = "medical"
label = "Medical expense, all told"
reported = { numerator = 1 }
"""
POOLED = """
[[settlement]]
key = "pooled"
label = "Three-year rebate"
cite = "Contract"
amount = { numerator = 1 }
base = { denominator = 1 }
bands = [{ below = 88, share = 100 }]
years = 3
"""


def filing_under(world, rules, year, last_month=12, extends="federal-2024", **fields):
    start, end = date(year, 1, 1), date(year, last_month, 31)
    name = f"{year} Q1" if fields.get("interim") else str(year)
    period = world.add_period(name, extends, start, end, end + timedelta(200), **fields)
    source = f'format = 2\nextends = "{extends}"\nname = "own"\ntitle = "Own"\n{rules}'
    whole = resolve_rulebook(source, load_rulebook).source
    Period.objects.filter(pk=period.pk).update(rulebook_source=whole)
    return world.filing_of(world.plan, period)


def summary_rows(client, world, **query):
    sent = client.get(url("cms_summary:summary", world.agency, export="csv", **query))
    rows = csv.DictReader(io.StringIO(sent.content.decode("utf-8-sig")))
    return [{key.split()[0]: value for key, value in row.items()} for row in rows]


def test_each_settlement_is_owed_once_in_its_own_ledger_and_cms_hears_of_the_remittance(world):
    filing, state = filing_under(world, PROFIT_SHARE, 2020), world.client(world.reviewer)
    version = world.submit(filing, mlr="78", member_months="480000.5")
    page = words(state.get(url("review:filing", filing)))
    for part in ("Profit share", "Capped", "Medical expense, all told", "480,000.50"):
        assert part in page
    seen = {"by": world.reviewer, "seen_digest": version.digest, "amount": "1", "reason": "No."}
    with pytest.raises(Refused, match="computed from “Profit share”"):
        adjustments.propose(filing.pk, line="risk_share_settlement", **seen)

    final = determine(world, filing)
    result = final.record.evaluation.result
    profit, ceiling = (each.owed for each in result.settlements)
    assert min(profit, -ceiling, final.remittance) > 0
    assert profit > Decimal(version.settlements[0]["owed"])
    assert result.figures["risk_share_settlement"] == -profit
    listed = state.get(url("remittances:all", world.agency)).context
    assert [each.owed for each in listed["ledgers"]] == [final.remittance, profit, ceiling]
    assert listed["totals"]["owed"] == final.remittance + profit + ceiling
    dashboard = state.get(url("review:dashboard", filing.period))
    assert dashboard.context["totals"]["approved_settled"] == profit + ceiling
    assert f"Loss ceiling: {dollars(ceiling)}" in words(dashboard)

    actions.set_matches(filing.pk, [("All", Decimal(100), Decimal(50))], by=world.admin)
    day = {"on": date(2021, 9, 1), "by": world.admin}
    actions.enter(filing.pk, Kind.RECEIPT, amount=profit, settlement="profit", **day)
    page = url("remittances:filing", filing, settlement="ceiling")
    claimed = (-ceiling / 2).quantize(Decimal("0.01"), "ROUND_HALF_UP")
    entries = [("notice", -ceiling), ("payment", -ceiling), ("federal_credit", claimed)]
    for count, (kind, amount) in enumerate(entries):
        form = {"kind": kind, "on": day["on"], "amount": amount, "seen_entries": count}
        assert dollars(amount) in str(
            state.post(page, form | {"amount": amount + 1}).context["form"].errors
        )
        assert state.post(page, form).url == page
    filing = Filing.objects.with_parties().get(pk=filing.pk)
    assert Ledger(filing, "ceiling").status[0] == "Settled"
    assert (Ledger(filing, "profit").balance, Ledger(filing).balance) == (0, final.remittance)
    assert state.get(url("remittances:filing", filing, settlement="other")).status_code == 404
    (row,) = summary_rows(state, world)
    assert [row[item] for item in ("4.6.1", "4.6.1.c", "4.6.2", "3.1")] == [
        *(str(final.remittance), "0.00", "", "480000.5")
    ]

    Job.objects.filter(task__endswith="render_report").update(state="cancelled")
    world.run_jobs()
    letter = pdf_words(final.letter.read())
    assert f"Profit share: the plan owes the state {dollars(profit)}" in letter
    assert f"Loss ceiling: the state owes the plan {dollars(-ceiling)}" in letter
    (notice,) = mails("Settlement notice", world.officer.email)
    assert "the state owes under “Loss ceiling”" in notice.body
    assert "Paid to the plan" in words(world.client(world.officer).get(link_in(notice)))


def test_pooled_years_and_trends_take_determined_interim_and_published_figures(world, monkeypatch):
    first, second = (filing_under(world, POOLED, year) for year in (2020, 2021))
    quarter = filing_under(world, POOLED + PROFIT_SHARE, 2022, 3, interim=True)
    world.approve(first, mlr="89")
    signed = world.submit(second, mlr="86")
    assert "pooled_years_changed" not in [point.finding.code for point in points_of(signed)]
    state = world.client(world.reviewer)
    adjust(world, second, unpaid_claims=-1_000)
    effect = state.get(url("review:filing", second)).context["adjusted"].changes[0][1].effect
    assert effect.settled == 1_000

    decisions.reopen(first.pk, by=world.reviewer, reason="Examination.")
    final = determine(world, first, unpaid_claims=-500_000)
    (year,) = past_years.earlier_of(second)["pooled"]
    assert (year.amount, year.label) == (final.numerator, "2020, as determined")
    would_be = f"it would be {dollars(signed.settled + 500_000)}, not {dollars(signed.settled)}"
    assert would_be in words(state.get(url("review:filing", second)))

    interim = world.approve(quarter, mlr="70")
    assert interim.settled and not interim.remittance
    assert "Nothing is owed for an interim period" in pdf_words(determination_pdf(interim))
    assert not state.get(url("remittances:all", world.agency)).context["ledgers"]
    assert "Total remittance" not in words(state.get(url("review:dashboard", quarter.period)))
    assert [row["N."] for row in summary_rows(state, world, period="")] == ["2020-01-01"]

    totals = {"numerator": Decimal(91), "denominator": Decimal(100)}
    published = [
        past_years.PastYear(str(n), date(n, 1, 1), date(n, 12, 31), "published", totals, 5)
        for n in (2019, 2021)
    ]
    monkeypatch.setattr(past_years, "_sources", [*past_years._sources, lambda filing: published])
    page = state.get(url("review:filing", quarter))
    assert [row[:2] for row in page.context["charts"][0].rows] == [
        ("2019 (published)", "91.00%"),
        ("2020 (determined)", final.shown_mlr),
        ("2021", "86.00%"),
        ("2022 Q1 (interim)", interim.shown_mlr),
    ]
    assert "They were not signed here" in words(page)


def test_a_nil_report_is_reviewed_approved_and_summarized_with_no_mlr(world):
    state, nil = world.client(world.reviewer), {"nil_reason": "Nobody was enrolled."}
    nil |= {"preparer.name": "P", "preparer.title": "T", "preparer.email": "p@plan.example"}
    for filing in (world.filing, world.other_filing):
        edits.save_all(filing.pk, nil, by=world.staff(filing, "preparer"))
        version = world.submit(filing)
    assert not points_of(version)
    seen = {"by": world.reviewer, "seen_digest": version.digest}
    with pytest.raises(Refused, match="nil report has no figures"):
        adjustments.propose(filing.pk, line="capitation", amount="5", reason="Paid.", **seen)
    assert "Nobody was enrolled." in words(state.get(url("review:filing", filing)))

    decisions.return_to_plan(filing.pk, reason="We paid you.", **seen)
    edits.save_all(filing.pk, {"nil_reason": ""}, by=world.other_preparer)
    restated = world.submit(filing, mlr="80")
    compared = state.get(url("review:compare", filing)).context["comparison"]
    assert compared.effect.points is None
    assert sum(change.effect.remittance for change in compared.lines) == restated.remittance

    assert "it has no MLR" in pdf_words(determination_pdf(world.approve()))
    for page in (
        url("review:queue", world.agency, status="all", sort="mlr"),
        url("review:dashboard", world.period),
        url("review:export", world.agency, "csv", status="all"),
        url("cms_summary:summary", world.agency),
    ):
        assert "Nil report" in state.get(page).text
    (row,) = summary_rows(state, world)
    assert (row["3.1"], row["3.4"], row["4.6.1"]) == ("0", "", "0.00")
    for ending in ("xlsx", "pdf"):
        assert state.get(url("cms_summary:summary", world.agency, export=ending)).status_code == 200

    records = upload('Plan,Member months\nSagebrush Health,"1,200.25"\n', "records.csv")
    page = state.post(url("review:records", world.period), {"file": records}, follow=True)
    assert "1,200.25 0 −100.00% Finding" in words(page)
    assert "1,200.25" in words(state.get(url("review:filing", world.filing)))


def test_schedules_are_reviewed_compared_and_packed_and_their_lines_can_be_adjusted(world):
    filing = filing_under(world, "", 2020, extends="federal-2024-schedules")
    first, state = world.submit(filing), world.client(world.reviewer)
    key, schedule = next(iter(filing.rulebook.schedules.items()))
    text = next(column.key for column in schedule.columns if column.kind == "text")
    adjust(world, filing, qi_outcomes=-5)
    decisions.return_to_plan(filing.pk, by=world.reviewer, seen_digest=first.digest, reason="Who?")
    edits.save_all(filing.pk, {f"schedule.{key}.1.{text}": "=Acme <i>"}, by=world.preparer)
    assert not Draft(filing).errors
    second = world.submit(filing)

    assert "=Acme &lt;i&gt;" in state.get(url("review:filing", filing)).text
    compared = state.get(url("review:compare", filing))
    (table,) = compared.context["comparison"].tables
    assert [(change, cells[0][0]) for change, cells in table.rows] == [
        ("Removed", "Made up"),
        ("Added", "=Acme <i>"),
    ]
    assert not compared.context["comparison"].entries and schedule.label in words(compared)

    for version in (first, second):
        documents.keep(version, Document.Kind.REPORT, lambda: b"%PDF-1.7")
    with zipfile.ZipFile(io.BytesIO(content(state.get(url("records:package", filing))))) as zipped:
        tables = [name for name in zipped.namelist() if name.startswith("version-2/tables/")]
        assert len(tables) == 4 and b"'=Acme <i>" in zipped.read(tables[0])
