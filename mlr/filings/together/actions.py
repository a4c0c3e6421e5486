"""What is done to several filings at once. It is done to all of them, or to none."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager

from django.db import transaction

from mlr.filings import workflow
from mlr.filings.actions import edits, signoff
from mlr.filings.drafts import Draft
from mlr.filings.together.shared_texts import texts_for
from mlr.filings.workflow import Move
from mlr.models import Filing
from portal.errors import Refused, Stale
from portal.models import User
from portal.people.signin import proof

# By filing id: the digest of the content that was on the page.
Seen = Mapping[int, str]


def sign_together(
    seen: Seen, *, by: User, name: str, title: str, password: str, and_submit: bool = False
) -> None:
    """One proof of identity, and a signature for each filing that has none."""
    proof.require_password(by, password)  # slow on purpose, so it is done before the locks
    with transaction.atomic():
        drafts = _unchanged(seen, Move.SIGN, by)
        for draft in drafts:
            workflow.require(Move.SIGN, draft.filing, by)
            if not signoff.usable_signature(draft):
                with _naming(draft.filing):
                    signoff.add_signature(draft, by=by, name=name, title=title)
        if and_submit:
            _submit(drafts, by)


@transaction.atomic
def submit_together(seen: Seen, *, by: User) -> None:
    _submit(_unchanged(seen, Move.SUBMIT, by), by)


@transaction.atomic
def send_together(filing_ids: Collection[int], *, by: User) -> None:
    for filing in _locked(filing_ids, Move.REQUEST_ATTESTATION, by):
        with _naming(filing):
            signoff.request_attestation(filing.pk, by=by)


@transaction.atomic
def copy_texts(source_id: int, filing_ids: Collection[int], *, by: User) -> int:
    """Fill the others' blanks with the texts that filings share. Gives the number of entries."""
    filings = {each.pk: each for each in _locked({source_id, *filing_ids}, Move.EDIT, by)}
    source = Draft(filings.pop(source_id))
    copied = 0
    for filing in filings.values():
        if filing.is_editable and (texts := texts_for(Draft(filing), source)):
            note = f"copied from {source.filing.program}"
            copied += len(edits.save_all(filing.pk, texts, by=by, source=note).changes)
    return copied


def _locked(filing_ids: Collection[int], move: Move, by: User) -> list[Filing]:
    Filing.objects.filter(pk__in=filing_ids).all_locked()
    filings = list(Filing.objects.with_parties().filter(pk__in=filing_ids).order_by("pk"))
    for filing in filings:
        workflow.require_role(move, filing, by)
    is_one_set = len({(filing.plan_id, filing.period_id) for filing in filings}) == 1
    if not is_one_set or len(filings) != len(set(filing_ids)):
        raise Refused("Choose filings of one plan and one period.")
    return filings


def _unchanged(seen: Seen, move: Move, by: User) -> list[Draft]:
    """Those that a first click has submitted already are left out."""
    filings = _locked(seen, move, by)
    drafts = [Draft(each) for each in filings if not signoff.was_submitted(each, seen[each.pk])]
    if changed := [d.filing.program for d in drafts if d.digest != seen[d.filing.pk]]:
        raise Stale(f"{', '.join(changed)} changed after you opened this page. Nothing was done.")
    return drafts


def _submit(drafts: list[Draft], by: User) -> None:
    for draft in drafts:
        with _naming(draft.filing):
            signoff.submit(draft.filing.pk, by=by, seen_digest=draft.digest)


@contextmanager
def _naming(filing: Filing) -> Iterator[None]:
    """Say which filing a refusal is about."""
    try:
        yield
    except Refused as refusal:
        raise Refused(f"{filing.program}: {refusal}") from refusal
