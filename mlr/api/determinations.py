"""The state's determinations, proposed and final. Both sides read the same."""

from datetime import date, datetime
from typing import Any

from django.db.models import QuerySet
from django.http import FileResponse, HttpResponse
from django.shortcuts import get_object_or_404
from ninja import Field, Router, Schema
from ninja.pagination import paginate

from mlr.api.schemas import Calculation, Figure
from mlr.engine import Entry, as_json
from mlr.engine.display import result_as_json
from mlr.models import Determination, Filing
from mlr.review.adjusted import as_entered
from mlr.review.models import AnswerFile, Letter, ProposedDetermination
from portal import jobs
from portal.api.auth import Request, find, needs
from portal.api.models import Ability
from portal.api.paging import Pages

router = Router(tags=["Determinations"], auth=needs(Ability.READ))


def _bytes_of(media_type: str) -> dict[str, Any]:
    content = {media_type: {"schema": {"type": "string", "format": "binary"}}}
    return {"responses": {200: {"description": "The file.", "content": content}}}


class AnswerFileOut(Schema):
    id: int
    name: str
    size: int
    sha256: str


class ProposedLineOut(Schema):
    key: str
    reported: Figure | None
    proposed: Figure
    reason: str
    answer: str = Field(description="agreed, disputed or unanswered.")
    answer_reason: str
    files: list[AnswerFileOut]


class DeterminedLineOut(ProposedLineOut):
    ruling: str = Field(description="kept, changed or dropped.")
    ruling_reason: str
    determined: Figure | None


class ProposedDeterminationOut(Schema):
    id: int
    filing_id: int
    version_id: int
    status: str = Field(description="open, final, withdrawn or lapsed.")
    message: str
    proposed_at: datetime = Field(validation_alias="at")
    answer_by: date
    answered_at: datetime | None
    closed_because: str
    determination_id: int | None = Field(description="Set once it is final.")
    lines: list[ProposedLineOut]

    @staticmethod
    def resolve_lines(proposal: ProposedDetermination) -> list[dict[str, Any]]:
        content = proposal.version.snapshot.content
        return [
            {
                "key": line.line,
                "reported": content.report.lines.get(line.line, Entry()).amount,
                "proposed": as_entered(content.rulebook, line.line, line.amount),
                "reason": line.reason,
                "answer": line.answer,
                "answer_reason": line.answer_reason,
                "files": list(line.files.all()),
            }
            for line in proposal.lines.all()
        ]


class ActOut(Schema):
    by: str
    at: datetime
    note: str


class DeterminationOut(Schema):
    id: int
    filing_id: int = Field(validation_alias="record.filing_id")
    version_id: int
    number: int
    digest: str = Field(description="The SHA-256 of the determination's content.")
    determined_at: datetime
    stands: bool = Field(description="False once later figures have replaced it.")
    adjusted_mlr: str | None
    remittance: Figure
    settlements: list[dict[str, str]] = Field(description="Each one's key, label and owed.")
    lines: list[DeterminedLineOut] = Field(validation_alias="record.lines")
    approvals: list[ActOut] = Field(validation_alias="record.approvals")
    has_letter: bool = Field(description="False until a worker has made the PDF.")

    @staticmethod
    def resolve_stands(determination: Determination) -> bool:
        return determination.version.filing.determination_id == determination.pk

    @staticmethod
    def resolve_adjusted_mlr(determination: Determination) -> str | None:
        return result_as_json(determination.record.evaluation.result)["adjusted_mlr"]

    @staticmethod
    def resolve_has_letter(determination: Determination) -> bool:
        return Letter.objects.filter(determination=determination).exists()


@router.get(
    "/filings/{int:filing_id}/proposed-determinations",
    response=list[ProposedDeterminationOut],
    summary="List proposed determinations",
)
@paginate(Pages)
def list_proposed(request: Request, filing_id: int) -> QuerySet[ProposedDetermination]:
    """Oldest first, each with the officer's answer. The state's rulings show once it is final."""
    proposals = find(request, Filing, filing_id).proposed_determinations
    return proposals.prefetch_related("version", "lines__files")


@router.get(
    "/filings/{int:filing_id}/determinations",
    response=list[DeterminationOut],
    summary="List final determinations",
)
@paginate(Pages)
def list_determinations(request: Request, filing_id: int) -> QuerySet[Determination]:
    """Oldest first. The filing's `determination_id` names the one that stands."""
    return Determination.objects.filter(version__filing=find(request, Filing, filing_id))


@router.get(
    "/determinations/{int:determination_id}",
    response=DeterminationOut,
    summary="Read a determination",
)
def get_determination(request: Request, determination_id: int) -> Determination:
    """Each adjustment with both sides' reasons. A letter still to be made goes first."""
    determination = find(request, Determination, determination_id)
    jobs.hurry(jobs.jobs_of(determination))
    return determination


@router.get(
    "/determinations/{int:determination_id}/result",
    response=Calculation,
    summary="Read the determined result",
)
def get_determination_result(request: Request, determination_id: int) -> dict[str, Any]:
    """As it was made final."""
    return as_json(find(request, Determination, determination_id).record.evaluation)


@router.get(
    "/determinations/{int:determination_id}/content",
    response=dict,
    summary="Read what was determined",
)
def get_determination_content(request: Request, determination_id: int) -> HttpResponse:
    """The very bytes whose SHA-256 is the determination's digest."""
    frozen = find(request, Determination, determination_id).frozen
    return HttpResponse(frozen, content_type="application/json")


@router.get(
    "/determinations/{int:determination_id}/letter",
    summary="Download its letter",
    openapi_extra=_bytes_of("application/pdf"),
)
def get_determination_letter(request: Request, determination_id: int) -> FileResponse:
    """404 until `has_letter` is true."""
    determination = find(request, Determination, determination_id)
    return get_object_or_404(Letter, determination=determination).download()


@router.get(
    "/answer-files/{int:file_id}",
    summary="Download a file of an answer",
    openapi_extra=_bytes_of("*/*"),
)
def get_answer_file(request: Request, file_id: int) -> FileResponse:
    """One that the officer sent with an answer to an adjustment."""
    return find(request, AnswerFile, file_id).download()
