"""Attestation and submission."""

from collections.abc import Iterator
from contextlib import contextmanager
from decimal import ROUND_FLOOR, Context, Decimal

from django.db import transaction
from django.utils import timezone

from mlr.engine.model import Result
from mlr.filings import tasks, workflow
from mlr.filings.drafts import Draft
from mlr.filings.workflow import Move
from mlr.models import Attachment, Filing, Signature, State, Version, snapshots
from mlr.models.filings import WITH_THE_PLAN
from portal import jobs
from portal.errors import Refused, Stale
from portal.models import User
from portal.people.signin import proof

TOTALS = ("incurred_claims", "quality", "premium", "taxes", "non_claims")


@transaction.atomic
def request_attestation(filing_id: int, *, by: User) -> Filing:
    filing = Filing.objects.locked(filing_id)
    workflow.require_role(Move.REQUEST_ATTESTATION, filing, by)
    if filing.state != State.AWAITING_ATTESTATION:
        workflow.require(Move.REQUEST_ATTESTATION, filing, by)
        _require_no_errors(Draft(filing))
        workflow.apply(Move.REQUEST_ATTESTATION, filing, by, "Sent to the officer to sign")
    return filing


def sign(
    filing_id: int, *, by: User, name: str, title: str, password: str, seen_digest: str
) -> Signature:
    """Sign the content that the officer was reading."""
    with _ready_to_sign(filing_id, by, password, seen_digest) as draft:
        return add_signature(draft, by=by, name=name, title=title)


def sign_and_submit(
    filing_id: int, *, by: User, name: str, title: str, password: str, seen_digest: str
) -> Version:
    with _ready_to_sign(filing_id, by, password, seen_digest) as draft:
        signature = add_signature(draft, by=by, name=name, title=title)
        workflow.require(Move.SUBMIT, draft.filing, by)
        return _send_to_the_state(draft, signature, by)


@contextmanager
def _ready_to_sign(filing_id: int, by: User, password: str, seen_digest: str) -> Iterator[Draft]:
    proof.require_password(by, password)  # slow on purpose, so it is done before the lock
    with transaction.atomic():
        filing = Filing.objects.locked(filing_id)
        workflow.require(Move.SIGN, filing, by)
        draft = Draft(filing)
        if draft.digest != seen_digest:
            raise Stale("The filing changed after you opened this page, so it was not signed.")
        yield draft


def add_signature(draft: Draft, *, by: User, name: str, title: str) -> Signature:
    """The caller has the officer's proof, holds the lock, and has checked the move and digest."""
    filing, digest = draft.filing, draft.digest
    _require_no_errors(draft)
    if title not in draft.rulebook.officer_titles or not name.strip():
        titles = ", ".join(draft.rulebook.officer_titles)
        raise Refused(f"Sign with your name and one of these titles: {titles}.")
    signed = draft.signature
    if signed and (signed.signer_id, signed.name, signed.title) == (by.pk, name, title):
        return signed
    filing.signatures.filter(status=Signature.Status.CURRENT).update(status=Signature.Status.VOID)
    signature = filing.signatures.create(signer=by, name=name, title=title, content_digest=digest)
    data = {"content_digest": digest, "name": name, "title": title}
    workflow.apply(Move.SIGN, filing, by, f"Signed by {name}, {title}", data)
    return signature


def usable_signature(draft: Draft) -> Signature | None:
    """The signature with which the draft can be submitted: its signer is still an officer."""
    signature = draft.signature
    if (
        signature
        and User.objects.get(pk=signature.signer_id).roles_in(draft.filing.scope) & _SIGNERS
    ):
        return signature
    return None


def was_submitted(filing: Filing, digest: str) -> bool:
    """Whether this is the content that the state has."""
    latest = filing.latest_version
    is_submitted = filing.state not in WITH_THE_PLAN
    return latest is not None and is_submitted and latest.signature.content_digest == digest


@transaction.atomic
def submit(filing_id: int, *, by: User, seen_digest: str) -> Version:
    """Freeze the signed content as a version. Submitting it again gives the same version."""
    filing = Filing.objects.locked(filing_id)
    workflow.require_role(Move.SUBMIT, filing, by)
    latest = filing.latest_version
    is_submitted = latest is not None and filing.state not in WITH_THE_PLAN
    if latest and was_submitted(filing, seen_digest):
        return latest
    draft = Draft(filing)
    signature = draft.signature
    if signature is None and not is_submitted:
        raise Stale("No signature covers the filing as it now stands. An officer must sign it.")
    workflow.require(Move.SUBMIT, filing, by)
    if signature is None or signature.content_digest != seen_digest:
        raise Stale("The filing changed after you opened this page. Read it again, then submit.")
    if not usable_signature(draft):
        raise Refused("The signer is no longer an officer of the plan. An officer must sign again.")
    _require_no_errors(draft)
    return _send_to_the_state(draft, signature, by)


def _send_to_the_state(draft: Draft, signature: Signature, by: User) -> Version:
    filing = draft.filing
    latest = filing.latest_version
    version = _freeze(draft, signature, by, number=latest.number + 1 if latest else 1)
    signature.status = Signature.Status.SUBMITTED
    signature.save(update_fields=["status"])
    Attachment.objects.filter(filing=filing, removed=False).update(submitted=True)
    filing.latest_version = version
    filing.first_submitted_at = filing.first_submitted_at or version.submitted_at
    filing.return_reason = ""
    data = {"version": version.number, "digest": version.digest}
    workflow.apply(Move.SUBMIT, filing, by, f"Submitted version {version.number}", data)

    job = None
    for work in (tasks.compute_record, tasks.reconcile, tasks.render_report):
        job = jobs.enqueue(work, version.pk, subject=version, by=by, after=job)
    return version


_SIGNERS = workflow.MOVES[Move.SIGN].roles


def listed_figures(result: Result) -> dict[str, object]:
    """The columns of a version that copy its result."""
    copied = (*TOTALS, "numerator", "denominator", "remittance", "member_months", "meets_standard")
    # Rounded down, so that a miss never reads as a pass.
    floor = Context(prec=15, rounding=ROUND_FLOOR)
    ratio = floor.create_decimal(result.adjusted_mlr or 0)
    return {name: getattr(result, name) for name in copied} | {
        "adjusted_mlr": None
        if result.adjusted_mlr is None
        else ratio.quantize(Decimal("1e-10"), ROUND_FLOOR),
        "settlements": [
            {"key": each.key, "label": each.label, "owed": f"{each.owed:f}"}
            for each in result.settlements
        ],
        "settled": sum((each.owed for each in result.settlements), Decimal(0)),
        "minimum_mlr": result.minimum_mlr,
    }


def _freeze(draft: Draft, signature: Signature, by: User, number: int) -> Version:
    filing, now = draft.filing, timezone.now()
    frozen = snapshots.freeze(
        snapshots.Snapshot(
            number=number,
            receipt=f"{filing.agency.state}-{filing.pk:06d}-{number}",
            submitted_at=now,
            submitted_by=str(by),
            due=filing.due,
            restatement_reason=filing.restatement_reason,
            attestation=snapshots.Attestation(
                name=signature.name,
                title=signature.title,
                email=signature.signer.email,
                signed_at=signature.signed_at,
                content_digest=signature.content_digest,
            ),
            content=draft.content,
            evaluation=draft.evaluation,
        )
    )
    return Version.objects.create(
        filing=filing,
        number=number,
        signature=signature,
        frozen=frozen,
        digest=snapshots.digest_of(frozen),
        submitted_by=by,
        submitted_at=now,
        **listed_figures(draft.evaluation.result),
    )


def _require_no_errors(draft: Draft) -> None:
    if errors := draft.errors:
        raise Refused(f"The filing is not ready: {len(errors)} to fix. First: {errors[0].message}")
