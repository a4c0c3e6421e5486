"""Taking a submitted filing through a determination."""

from datetime import timedelta

from mlr.demo import steps
from mlr.review.actions import adjustments, determinations, rulings
from mlr.review.actions.determinations import Answer
from mlr.review.actions.rulings import Ruling
from mlr.review.models import Letter
from portal import files
from tests.support.pages import upload


def adjust(world, filing=None, **changes):
    """Each change is added to the line as filed."""
    filing = filing or world.filing
    filing.refresh_from_db()
    version = filing.latest_version
    steps.compute(version)
    for line, change in changes.items():
        adjustments.propose(
            filing.pk,
            by=world.reviewer,
            seen_digest=version.digest,
            line=line,
            amount=version.snapshot.content.report.lines[line].amount + change,
            reason=f"The evidence for {line} falls short.",
        )
    return version


def propose(world, filing=None, **changes):
    version = adjust(world, filing, **(changes or {"unpaid_claims": -1_000_000}))
    answer_by = world.agency.today() + timedelta(30)
    return determinations.propose(
        version.filing_id, by=world.reviewer, seen_digest=version.digest, answer_by=answer_by
    )


def dispute(world, proposal):
    answers = {
        line.line: Answer(True, "Our actuary stands by it.", [upload("Opinion", "opinion.txt")])
        for line in proposal.lines.all()
    }
    return determinations.answer(proposal.pk, answers, by=world.officer)


def decide(world, proposal, by=None):
    kept = {line.line: Ruling(reason="The lag table decides it.") for line in proposal.lines.all()}
    by = by or world.reviewer
    return rulings.decide(proposal.pk, kept, by=by, seen_revision=proposal.revision)


def determine(world, filing=None, **changes):
    final = decide(world, dispute(world, propose(world, filing, **changes))).determination
    (filing or world.filing).refresh_from_db()
    return final


def with_letter(determination):
    """Without the cost of typesetting one."""
    stored = files.store("documents", b"%PDF-1.7", "letter.pdf", "application/pdf")
    Letter.objects.create(determination=determination, **stored)
    return determination
