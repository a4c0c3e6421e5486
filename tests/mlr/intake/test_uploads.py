"""The workbook's round trip through the pages."""

from datetime import date, timedelta

import pytest
from django.core.files.storage import default_storage
from django.utils import timezone

from mlr.filings.actions import edits
from mlr.filings.drafts import Draft
from mlr.intake import actions
from mlr.intake.files import read_filing_file
from mlr.intake.models import Upload
from mlr.models import Signature
from mlr.periods.actions.opening import open_period
from tests.support.pages import upload, url, words
from tests.support.spreadsheets import edited, resave

DATA = "Data Collection"
CAPITATION, SAFETY = "line.capitation.amount", "line.qi_safety.amount"


@pytest.fixture
def plan(world):
    return world.client(world.preparer)


def row_of(book, key):
    return next(row for row in book[DATA].iter_rows() if row[-1].value == key)


def with_amounts(data, **amounts):
    def change(book):
        for key, amount in amounts.items():
            row_of(book, key)[2].value = amount

    return edited(data, change)


def send(client, filing, data):
    return client.post(url("intake:excel", filing), {"file": upload(data)}, follow=True)


def apply(client, preview, **fields):
    form = {"revision": preview.context["filing"].revision} | fields
    return client.post(preview.wsgi_request.path, form, follow=True)


def values(filing):
    filing.refresh_from_db()
    return Draft(filing).values()


def test_a_download_uploaded_unchanged_changes_nothing(world, plan):
    world.fill()
    edits.save_all(world.filing.pk, {"line.ibnr.note": "=SUM(A1) <b>\n@two"}, by=world.preparer)
    data = plan.get(url("intake:workbook", world.filing)).content
    for saved in (data, resave({"": data}, "ods")[""]):
        assert "already holds everything" in words(send(plan, world.filing, saved))


def test_an_upload_is_previewed_then_applied_and_signs_nothing(world, plan):
    filing = world.fill()
    world.sign()
    before = values(filing)

    def rearrange(book):
        row_of(book, "qi_safety")[2].value = 33730648.78000001
        book[DATA].insert_rows(row_of(book, "qi_safety")[0].row, 2)
        added = row_of(book, "qi_safety")[0].row - 1
        book[DATA].cell(added, 2, "Our own line")
        book[DATA].cell(added, 3, 77)
        book.move_sheet("Attestation", 3)
        for row in book["Summary Calculation"].iter_rows():
            for cell in row:
                if cell.data_type == "f":
                    cell.value = 1

    preview = send(
        plan, filing, edited(plan.get(url("intake:workbook", filing)).content, rearrange)
    )
    assert "“Our own line”, 77" in words(preview) and "voids the signature" in words(preview)
    assert values(filing) == before
    for _ in range(2):
        assert "The draft holds the entries" in words(apply(plan, preview))
    assert values(filing) == before | {SAFETY: "33730648.78"}
    assert preview.context["remittances"][1] == Draft(filing).evaluation.result.remittance
    assert Signature.objects.get().status == "void"


def test_edits_made_since_the_download_are_kept_unless_chosen(world, plan):
    filing = world.fill()
    data = with_amounts(
        plan.get(url("intake:workbook", filing)).content, qi_wellness=3, qi_safety=4
    )
    edits.save_all(filing.pk, {CAPITATION: "1", SAFETY: "2"}, by=world.officer)
    preview = send(plan, filing, data)
    assert {change.field for change in preview.context["contested"]} == {CAPITATION, SAFETY}
    apply(plan, preview, overwrite=[SAFETY])
    found = values(filing)
    assert [found[n] for n in (CAPITATION, "line.qi_wellness.amount", SAFETY)] == [
        "1.00",
        "3.00",
        "4.00",
    ]


def test_a_preview_that_has_gone_stale_applies_nothing(world, plan):
    blank = plan.get(url("intake:workbook", world.filing, blank="")).content
    preview = send(plan, world.filing, with_amounts(blank, capitation=5))
    edits.save_all(world.filing.pk, {SAFETY: "2"}, by=world.officer)
    assert "edited while you read the preview" in words(apply(plan, preview))
    assert values(world.filing)[CAPITATION] == ""


def test_last_years_or_another_plans_workbook_is_refused_showing_both(world, plan):
    twin = world.add_plan(world.agency, "Sagebrush Health")
    open_period(world.period.pk, by=world.admin)
    twin_client = world.client(world.add_person("twin", "preparer", twin))
    data = plan.get(url("intake:workbook", world.fill())).content
    dates = date(2018, 7, 1), date(2018, 12, 31), date(2019, 10, 31)
    next_year = world.filing_of(world.plan, world.add_period("2018 H2", "nevada-2017h2", *dates))
    for client, filing, said in [
        (plan, next_year, "“Jul 1, 2017 to Dec 31, 2017”, but this filing's is “Jul 1, 2018 to"),
        (
            world.client(world.other_preparer),
            world.other_filing,
            "Health”, but this filing's is “Tahoe",
        ),
        (twin_client, world.filing_of(twin, world.period), "contract number is"),
    ]:
        assert said in words(send(client, filing, data))
    assert not Upload.objects.exists()


def test_each_kind_of_damage_is_named_and_nothing_is_kept(world, plan):
    data = plan.get(url("intake:workbook", world.filing)).content
    for damaged, messages in [
        (
            edited(data, lambda book: book.remove(book[DATA])),
            ["sheet “Data Collection” is missing"],
        ),
        (
            edited(data, lambda b: b[DATA].delete_rows(row_of(b, "ibnr")[0].row)),
            ["(ibnr) is missing"],
        ),
        (
            with_amounts(data, capitation="1,2,3", ibnr="#REF!", qi_safety=5),
            ["“1,2,3”", "#REF!", ", cell C"],
        ),
        (data[: len(data) // 2], ["damaged or cut short"]),
        (b"%PDF-1.7", ["is a PDF"]),
        (b"Only words\n", ["No sheet has amounts"]),
        (b"a,1\n" * 3_000_000, ["limit of 10 MB"]),
    ]:
        said = words(send(plan, world.filing, damaged))
        assert all(message in said for message in messages), said
    assert not Upload.objects.exists()


def test_the_state_downloads_only_submitted_figures(world):
    version = world.submit()
    data = world.client(world.reviewer).get(url("intake:version", version)).content

    assert read_filing_file(data).evaluate().result == version.snapshot.evaluation.result


def test_uploads_are_cleared_after_a_day(world, plan, django_capture_on_commit_callbacks):
    for _ in range(2):
        send(plan, world.filing, b"Capitation,5\n")
    old = Upload.objects.earliest("pk")
    Upload.objects.filter(pk=old.pk).update(uploaded_at=timezone.now() - timedelta(hours=25))
    with django_capture_on_commit_callbacks(execute=True):
        actions.clear_old_uploads.function(None)
    assert (Upload.objects.count(), default_storage.exists(old.path)) == (1, False)
