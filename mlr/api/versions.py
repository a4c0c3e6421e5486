from typing import Any

from django.db.models import QuerySet
from django.http import FileResponse, HttpResponse
from ninja import Router
from ninja.pagination import paginate

from mlr.api.schemas import Calculation, VersionOut
from mlr.engine import as_json
from mlr.models import Document, Filing, Version
from portal import jobs
from portal.api.auth import Request, find, needs
from portal.api.models import Ability
from portal.api.paging import Pages

router = Router(tags=["Versions and documents"], auth=needs(Ability.READ))
_PDF = {"application/pdf": {"schema": {"type": "string", "format": "binary"}}}


@router.get("/filings/{int:filing_id}/versions", response=list[VersionOut], summary="List versions")
@paginate(Pages)
def list_versions(request: Request, filing_id: int) -> QuerySet[Version]:
    """Each submission of the filing, oldest first."""
    return find(request, Filing, filing_id).versions.prefetch_related("decisions", "documents")


@router.get("/versions/{int:version_id}", response=VersionOut, summary="Read a version")
def get_version(request: Request, version_id: int) -> Version:
    """Its receipt, the state's decisions and its documents. A PDF still to be made goes first."""
    version = find(request, Version, version_id)
    jobs.hurry(jobs.jobs_of(version))
    return version


@router.get("/versions/{int:version_id}/result", response=Calculation, summary="Read its result")
def get_version_result(request: Request, version_id: int) -> dict[str, Any]:
    """As it was signed."""
    return as_json(find(request, Version, version_id).snapshot.evaluation)


@router.get("/versions/{int:version_id}/content", response=dict, summary="Read what was signed")
def get_version_content(request: Request, version_id: int) -> HttpResponse:
    """The very bytes whose SHA-256 is the version's digest."""
    return HttpResponse(find(request, Version, version_id).frozen, content_type="application/json")


@router.get(
    "/documents/{int:document_id}",
    summary="Download a document",
    openapi_extra={"responses": {200: {"description": "The PDF.", "content": _PDF}}},
)
def get_document(request: Request, document_id: int) -> FileResponse:
    """A version's report, or its determination letter."""
    return find(request, Document, document_id).download()
