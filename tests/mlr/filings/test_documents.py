import io

from pypdf import PdfReader

from mlr.filings import documents
from mlr.filings.actions import edits
from mlr.models import Contract, Period
from tests.support.pages import pdf_words

MARKUP = '=1+1 <b>bold</b> <img src="file:///etc/hostname">'


def test_the_report_is_tagged_whole_and_keeps_text_as_text(world):
    Contract.objects.update(program_types=["Comprehensive MCO", "Dental only"])
    world.fill(mlr="80")
    values = {"line.capitation.note": MARKUP, "line.qi_safety.amount": 33730648.78000001}
    edits.save_all(
        world.filing.pk, values | {"audited.quality.commentary": "New."}, by=world.preparer
    )
    version = world.submit()
    data = documents.report_pdf(version)
    text, pdf = pdf_words(data), PdfReader(io.BytesIO(data))

    assert pdf.trailer["/Root"]["/MarkInfo"]["/Marked"]
    assert "/StructTreeRoot" in pdf.trailer["/Root"]
    assert version.shown_mlr in pdf.pages[0].extract_text()
    assert f"Page 2 of {len(pdf.pages)}" in text
    assert MARKUP in text
    assert "33,730,648.78 " in text
    assert "Comprehensive MCO" in text and "Dental only" in text
    assert version.digest in text.replace(" ", "")
    assert version.snapshot.content.wording[:40] in text
    missing = [x.label for x in world.filing.rulebook.lines if x.label[:20] not in text]
    assert not missing


def test_a_version_outlasts_changes_to_its_plan_and_rulebook(world, client):
    version = world.submit()
    Period.objects.update(rulebook_source=world.foreign_period.rulebook_source)
    type(world.plan).objects.update(name="Renamed")
    text = pdf_words(documents.report_pdf(type(version).objects.get(pk=version.pk)))
    assert "Sagebrush Health" in text and "Renamed" not in text
    assert "(i)(A)" in text
