import pytest
from playwright.sync_api import expect

from mlr.engine import load_rulebook, parse_rulebook
from mlr.engine.inheritance import tables_of
from mlr.models import RulebookDraft, UploadedRulebook
from mlr.periods.rulebooks.editor import actions
from mlr.periods.rulebooks.editor.pasting import proposals, read_rows
from tests.support.filing_pages import follow, press
from tests.support.pages import upload, url, words
from tests.support.reports import FEDERAL
from tests.support.states import PROFIT_SHARE, filing_under, random_state, state_toml

STATE_FORM = (
    "Line\tDescription\tAmount\r\n"
    "1\tMedical costs\t\r\n"
    '1.1\tHospital and physician claims\t$0\t"Paid by the\nrun-out date."\r\n'
    "1.2\tLess: subrogation recoveries\t$ -\r\n"
    "1.3\tLess: pharmacy refunds\t(1,200.00)\r\n"
    "\tTotal medical costs\t#REF!\r\n"
    "\t\t\r\n"
    "2\tQuality\t\r\n"
    "2.1 Doula program\t\t\r\n"
    "3\tRevenue\t\r\n"
    "3.1\tState capitation payments\t0\r\n"
    "4\tTaxes\t\r\n"
    "4.1\tMCO assessment\t0\r\n"
    "5\tMember months\t0\r\n"
)


class Editor:
    """Sends a page's form back as a browser would, with some fields changed."""

    def __init__(self, world, parent=FEDERAL):
        self.client = world.client(world.admin)
        self.pk = actions.start(world.agency, parent, "Ohio, 2026", by=world.admin).pk

    @property
    def rulebook(self):
        return RulebookDraft.objects.get(pk=self.pk).rulebook

    def send(self, name, *parts, page=None, **changes):
        address = url(f"catalog:{name}", self.pk, *parts)
        form = (page or self.client.get(address)).context["form"]
        typed = {field.name: field.value() for field in form} | changes
        data = {
            name: value for name, value in typed.items() if value is not None and value is not False
        }
        return self.client.post(address, data)


@pytest.fixture
def editor(world):
    return Editor(world)


def errors(response):
    return {name: " ".join(found) for name, found in response.context["form"].errors.items()}


@pytest.mark.parametrize("parent", [load_rulebook("federal-2024-schedules"), random_state(3)])
def test_saving_a_page_untouched_changes_nothing(world, parent):
    editor = Editor(world, parent)
    before, tables = editor.rulebook.form, tables_of(parent.form)
    pages = [("draft",), ("draft_wording",), ("draft_lines", "taxes")]
    pages += [("draft_line", "claims", key) for key in ("subrogation", "tax_exempt", "qi_outcomes")]
    for table in ("settlement", "reconcile", "schedule"):
        pages += [("draft_rule", table, entry["key"]) for entry in tables.get(table, [])]
    for page in pages:
        assert editor.send(*page).status_code == 302
        assert editor.rulebook.form == before, page


def test_lines_are_renamed_moved_dropped_and_restored(editor):
    editor.send("draft_lines", "quality", label_qi_safety="Safety", up="qi_safety")
    assert [line.label for line in editor.rulebook.lines_in("quality")][1] == "Safety"
    editor.send("draft_lines", "taxes", drop_community_benefit="on")
    assert not editor.rulebook.line("tax_exempt").applicable
    assert "Community benefit spending Dropped" in words(
        editor.client.get(url("catalog:draft_review", editor.pk))
    )
    editor.send("draft_lines", "taxes", restore="community_benefit")
    assert editor.rulebook.lines_in("taxes") == FEDERAL.lines_in("taxes")
    assert editor.rulebook.form.community_benefit == FEDERAL.form.community_benefit


def test_a_fault_is_shown_at_its_field_in_the_admins_words(editor):
    sent = editor.send("draft_line", "quality", "qi_safety", cap_percent="1", cap="numerator")
    assert "Patient safety → Numerator → Quality improvement" in errors(sent)["cap"]
    sent = editor.send("draft_lines", "quality", label_qi_safety="Safety in {year_}")
    assert "placeholders" in errors(sent)["label_qi_safety"]
    sent = editor.send("draft_new_rule", "settlement", band_1_start="88", band_1_share="5")
    assert "starts where another does" in errors(sent)["band_0_start"]
    sent = editor.send(
        "draft_new_rule", "schedule", label="A", column_0_label="B", column_0_kind="choice"
    )
    assert "must have choices" in errors(sent)["column_0_label"]
    assert editor.rulebook.form.lines == FEDERAL.form.lines


def test_a_schedule_and_a_reconciliation_row_are_added(editor):
    columns = {"column_0_label": "Kind", "column_0_kind": "choice", "column_1_label": "Paid"}
    columns |= {"column_0_choices": "patient safety\r\nOther", "column_1_kind": "money"}
    editor.send("draft_new_rule", "schedule", label="Grants", column_1_line="*", **columns)
    kind, paid = editor.rulebook.schedules["grants"].columns
    assert ([choice.line for choice in kind.choices], paid.by) == (["qi_safety", None], "kind")
    editor.send("draft_new_rule", "reconcile", label="Rebates", reported_0_figure="rx_rebates")
    assert list(editor.rulebook.rows) == [*FEDERAL.rows, "rebates"]
    editor.send("draft_rules", "schedule", remove="grants")
    assert not editor.rulebook.schedules


def test_a_pasted_form_gets_a_proposal_for_each_row():
    rows = read_rows(STATE_FORM)
    found = {
        row.ref: each
        for row, each in zip(rows, proposals(FEDERAL, rows, "claims"), strict=True)
        if each
    }
    assert found == {
        "1.1": "claims:adds",
        "1.2": "subrogation",
        "1.3": "claims:subtracts",
        "2.1": "quality:adds",
        "3.1": "capitation",
        "4.1": "taxes:adds",
        "5": "member_months",
    }


def test_pasted_lines_become_the_whole_form_once_confirmed(editor):
    checked = editor.send("draft_paste", "claims", pasted=STATE_FORM)
    assert editor.rulebook.form.lines == FEDERAL.form.lines
    editor.send("draft_paste", "claims", page=checked, confirm="", drop_the_rest="on")
    claims = editor.rulebook.lines_in("claims")
    assert [(line.ref, line.sign) for line in claims] == [("1.1", 1), ("1.2", -1), ("1.3", -1)]
    assert claims[0].help == "Paid by the run-out date."
    assert "admin_costs" in editor.rulebook and "ibnr" not in editor.rulebook


def test_a_colleagues_change_is_never_overwritten_in_silence(editor):
    opened = editor.client.get(url("catalog:draft_lines", editor.pk, "quality"))
    editor.send("draft_lines", "quality", label_qi_safety="Theirs")
    refused = editor.send("draft_lines", "quality", page=opened, label_qi_wellness="Mine")
    assert "changed this draft" in words(refused) and 'value="Mine"' in refused.text
    assert editor.rulebook.line("qi_safety").label == "Theirs"


def test_publishing_again_leaves_a_period_in_use_as_it_is(world, editor):
    editor.send("draft", minimum_mlr="87")
    editor.send("draft_review")
    row = UploadedRulebook.objects.get()
    assert parse_rulebook(row.written).form == parse_rulebook(row.source).form
    filing = filing_under(world, parse_rulebook(row.source))
    editor.client.post(url("catalog:edit", world.agency, row.name))
    editor.pk = RulebookDraft.objects.get().pk
    editor.send("draft", minimum_mlr="89")
    editor.send("draft_review")
    assert parse_rulebook(UploadedRulebook.objects.get().source).terms.minimum_mlr == 89
    assert world.filing_of(world.plan, filing.period).terms.minimum_mlr == 87


def test_an_uploaded_file_can_extend_the_agencys_own_and_no_other_agencys(world):
    def send(admin, agency, text):
        page = url("catalog:shelf", agency)
        return world.client(admin).post(page, {"file": upload(text, "rules.toml")})

    send(world.admin, world.agency, state_toml(name="base", settlement=[PROFIT_SHARE]))
    child = state_toml("base", "child", terms={"minimum_mlr": 86})
    assert "no rulebook “base”" in words(send(world.foreign_admin, world.foreign_agency, child))
    send(world.admin, world.agency, child)
    found = parse_rulebook(UploadedRulebook.objects.get(name="child").source)
    assert (found.terms.minimum_mlr, found.computed) == (
        86,
        {"risk_share_settlement": "Profit share"},
    )


def test_an_admin_sets_tiers_a_cap_and_a_profit_share_and_sees_the_sample_follow(site, world):
    page = site.open(world.admin, url("catalog:shelf", world.agency))
    sample = page.locator("#sample")
    follow(page, "Make your state's rulebook")
    page.get_by_label("Name").fill("Ohio, 2026")
    press(page, "Start")
    page.get_by_label("Tier 1: below this MLR").fill("90")
    page.get_by_label("Tier 1: the plan's share").fill("75")
    expect(sample).to_contain_text("90%")
    assert RulebookDraft.objects.get().rulebook.terms.minimum_mlr == 85
    site.check(page, "editor-terms")
    press(page, "Save")
    follow(page, "Lines")
    follow(page, "Non-claims costs")
    follow(page, "Change Administrative costs")
    page.get_by_label("Cap, in percent").fill("5")
    page.get_by_label("Cap: a share of").select_option("premium")
    expect(sample).to_contain_text("is over its cap of 5%")
    site.check(page, "editor-line")
    press(page, "Save")
    follow(page, "Incurred claims")
    site.check(page, "editor-lines")
    follow(page, "Settlements")
    follow(page, "Add: Profit share")
    page.get_by_label("Put what is owed on a line").select_option("risk_share_settlement")
    expect(sample).to_contain_text("Profit share")
    site.check(page, "editor-settlement")
    press(page, "Save")
    follow(page, "Review and publish")
    site.check(page, "editor-review")
    press(page, "Publish")
    expect(page.get_by_text("is published")).to_be_visible()
    site.check(page, "rulebooks")
    rulebook = parse_rulebook(UploadedRulebook.objects.get().source)
    assert (rulebook.terms.minimum_mlr, len(rulebook.settlements)) == (90, 1)
    assert rulebook.line("admin_costs").cap.percent == 5
