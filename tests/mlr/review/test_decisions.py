import pytest

from mlr.demo import steps
from mlr.filings.actions import edits
from mlr.filings.drafts import Draft
from mlr.models import Decision
from mlr.review.actions import adjustments, decisions
from portal.errors import Refused
from portal.figures import dollars
from portal.models import Agency, User
from tests.support.pages import pdf_words, upload, url, words


def send_back(world, version, reason="Check it."):
    decisions.return_to_plan(
        world.filing.pk, by=world.reviewer, seen_digest=version.digest, reason=reason
    )


def decide(world, version, move="approve", by=None):
    client = world.client(by or world.reviewer)
    form = {"move": move, "digest": version.digest}
    return client.post(url("review:filing", world.filing), form, follow=True)


def test_a_page_opened_before_a_resubmission_cannot_approve(world):
    first = world.submit()
    send_back(world, first)
    steps.compute(world.submit(mlr="80"))
    assert "submitted version 2 after this page was opened" in words(decide(world, first))
    assert not Decision.objects.filter(kind="approved").exists()


def test_approval_waits_for_the_mlr_of_record_and_a_second_click_is_harmless(world):
    version = world.submit()
    assert "still being computed" in words(decide(world, version))
    steps.compute(version)
    assert all("Approved. The determination" in words(decide(world, version)) for _ in range(2))
    assert Decision.objects.count() == 1


def test_a_return_needs_a_reason(world):
    assert "Say what the plan must correct" in words(decide(world, world.submit(), "return"))
    assert not Decision.objects.exists()


def test_nobody_approves_what_they_prepared(world):
    world.preparer.memberships.create(agency=world.agency, role="reviewer")
    steps.compute(version := world.submit())
    with pytest.raises(Refused, match="prepared or signed"):
        both = User.objects.get(pk=world.preparer.pk)
        decisions.approve(world.filing.pk, by=both, seen_digest=version.digest)


def test_a_second_approver_must_be_someone_else(world):
    Agency.objects.update(require_second_approver=True)
    steps.compute(version := world.submit())
    decide(world, version, "first_approval")
    assert "Another reviewer must give the second" in words(decide(world, version))
    decide(world, version, by=world.add_person("second", "reviewer", world.agency))
    assert [each.kind for each in version.decisions.all()] == ["first_approval", "approved"]


def test_a_restatement_shows_the_change_in_what_is_owed_on_the_page_and_the_letter(world):
    first = world.approve(mlr="80")
    world.client(world.reviewer).post(url("mlr:reopen", world.filing), {"reason": "New rates."})
    second = world.approve(mlr="82")
    change = f"The plan owes {dollars(first.remittance - second.remittance)} less."
    assert change in words(world.client(world.officer).get(second.get_absolute_url()))
    world.run_jobs()
    letter = pdf_words(second.documents.get(kind="determination").read())
    assert all(part in letter for part in (change, dollars(second.remittance), "New rates."))


def test_an_adjustment_leaves_the_signed_version_and_is_taken_in_one_step(world):
    version, filing = world.submit(mlr="84"), world.filing
    steps.compute(version)
    frozen, reviewer, plan = (
        version.frozen,
        world.client(world.reviewer),
        world.client(world.preparer),
    )
    lower = version.snapshot.content.report.lines["qi_outcomes"].amount - 1000
    proposal = {"line": "qi_outcomes", "amount": lower, "reason": "Marketing is not quality."}
    page = reviewer.post(
        url("review:adjust", filing), proposal | {"digest": version.digest}, follow=True
    )
    assert page.context["adjusted"].effect.remittance == 1000
    assert dollars(version.remittance + 1000)[1:] in words(page)
    assert "only a signed version can be approved" in words(decide(world, version))
    for name in ("mlr:filing", "mlr:history"):
        assert "Marketing" not in plan.get(url(name, filing)).text

    send_back(world, version)
    assert "Marketing is not quality." in words(plan.get(filing.get_absolute_url()))
    plan.post(url("review:take", filing), {"revision": filing.revision})
    version.refresh_from_db()
    assert version.frozen == frozen
    assert world.approve().remittance == version.remittance + 1000


def test_an_adjustment_that_was_not_taken_becomes_a_finding(world):
    version = world.submit()
    seen = {"by": world.reviewer, "seen_digest": version.digest}
    adjustments.propose(world.filing.pk, line="qi_safety", amount="5", reason="Too high.", **seen)
    with pytest.raises(Refused, match="could not sign"):
        adjustments.propose(world.filing.pk, line="qi_wellness", amount="-5", reason="No.", **seen)
    send_back(world, version)
    world.submit()
    page = world.client(world.reviewer).get(url("review:filing", world.filing))
    assert "the state proposed 5.00 on version 1" in words(page)


def test_a_comparison_gives_each_change_its_effect_and_they_add_up(world):
    first, filing = world.submit(mlr="80"), world.filing
    send_back(world, first)
    amount = {key: entry.amount for key, entry in Draft(filing).report.lines.items()}
    values = {
        "line.qi_safety.amount": amount["qi_safety"] + 500,
        "line.capitation.amount": amount["capitation"] + 1000,
        "narrative.taxes": "Charged directly.",
    }
    edits.save_all(filing.pk, values, by=world.preparer)

    edits.attach(filing.pk, upload("Lags", "lags.txt"), "other", by=world.preparer)
    state = world.client(world.reviewer)
    assert "comparison" not in state.get(url("review:compare", filing, after="draft")).context
    second = world.submit()

    found = state.get(url("review:compare", filing)).context["comparison"]
    effects = {change.line.key: change.effect.remittance for change in found.lines}
    assert effects == {"qi_safety": -500, "capitation": 850}
    assert found.effect.remittance == second.remittance - first.remittance == 350
    assert [text.new for text in found.texts] == ["Charged directly."]
    assert [(what, file.name) for what, file in found.attachments] == [("Added", "lags.txt")]
