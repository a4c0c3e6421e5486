import hashlib
import io
import re
import threading
import zipfile
from datetime import timedelta
from decimal import Decimal

import pytest
from django.core import mail
from django.db import DatabaseError, connection, transaction

from mlr.demo.clock import on_day
from mlr.filings.actions import edits, signoff
from mlr.models import Determination, Filing
from mlr.notices.reminders import send_reminders
from mlr.review.actions import adjustments, decisions, determinations, questions, rulings
from mlr.review.actions.determinations import Answer
from mlr.review.actions.rulings import Ruling
from mlr.review.models import AnswerFile, Letter
from portal import jobs
from portal.audit import inspection, triggers
from portal.errors import Refused
from portal.figures import dollars, money
from portal.letterhead.models import Letterhead
from portal.models import Agency, Job, User
from tests.support.determinations import adjust, decide, determine, dispute, propose, with_letter
from tests.support.pages import content, link_in, mails, pdf_words, upload, url, words


def send_mail(world):
    Job.objects.filter(task__contains="render", state="queued").update(state="cancelled")
    world.run_jobs()


def send_back(world):
    digest = world.filing.latest_version.digest
    decisions.return_to_plan(world.filing.pk, by=world.reviewer, seen_digest=digest, reason="No.")


def hidden(page, *names):
    return {n: re.search(f'name="{n}" value="([^"]*)"', page.text)[1] for n in names}


def test_a_determination_goes_from_proposal_to_letter_through_the_pages(world, api):
    Letterhead.objects.create(agency=world.agency, signatory_name="The Administrator")
    version, filing = world.submit(mlr="85.2"), world.filing
    frozen, filed = version.frozen, version.snapshot.content.report.lines
    adjust(world, unpaid_claims=-2_000_000, qi_outcomes=-300_000, qi_safety=-1_000)
    state, officer = world.client(world.reviewer), world.client(world.officer)

    form = {"digest": version.digest, "answer_by": world.agency.today() + timedelta(10)}
    ids, page = [each.pk for each in version.adjustments.all()], url("review:propose", filing)
    assert "adjustments changed" in words(state.post(page, form | {"adjustment": ids[1:]}))
    form["adjustment"] = ids
    assert "from tomorrow" in words(state.post(page, form | {"answer_by": "2020-01-01"}))
    (page,) = {state.post(page, form).url for _ in range(2)}
    proposal = filing.proposed_determinations.get()
    reserve, outcomes, safety = proposal.lines.values_list("pk", flat=True)
    assert "Read the proposed determination" in words(officer.get(filing.get_absolute_url()))
    assert "Send the answer" not in words(world.client(world.preparer).get(page))
    with pytest.raises(Refused, match="has until the end"):
        decide(world, proposal)

    answers = {f"answer_{pk}": "disputed" for pk in (reserve, outcomes)}
    answers |= {f"answer_{safety}": "agreed", f"reason_{reserve}": "A large claim <b>is</b> due."}
    refused = officer.post(f"{page}answer/", answers)
    assert "Say why you dispute" in words(refused) and "A large claim" in refused.text
    answers |= {f"reason_{outcomes}": "It is care management."}
    for _ in range(2):
        sent = answers | {f"files_{reserve}": upload("Opinion", "opinion.txt")}
        assert officer.post(f"{page}answer/", sent).status_code == 302

    changed = filed["unpaid_claims"].amount - 1_500_000
    ruled = {
        f"outcome_{reserve}": "changed",
        f"amount_{reserve}": f"${changed:,}",
        f"reason_{reserve}": "The one claim is allowed.",
        f"outcome_{outcomes}": "dropped",
        f"reason_{outcomes}": "The contract bears it out.",
        f"outcome_{safety}": "kept",
    }
    seen = state.get(page)
    assert "A large claim &lt;b&gt;is" in seen.text
    preview = state.post(f"{page}decide/", ruled | hidden(seen, "revision", "amounts"))
    owed = (version.denominator * Decimal("0.85") - version.numerator + 1_501_000).quantize(
        Decimal("0.01"), "ROUND_HALF_UP"
    )
    assert "Nothing is decided yet" in words(preview) and money(owed) in words(preview)
    assert not Determination.objects.exists()
    for _ in range(2):
        done = state.post(f"{page}decide/", ruled | hidden(preview, "revision", "amounts"))
    final = Determination.objects.get()
    assert done.url == final.get_absolute_url() == officer.get(page).url
    for row in (filing, version):
        row.refresh_from_db()
    assert (filing.status, final.remittance, version.frozen) == ("Determined", owed, frozen)

    world.run_jobs()
    letter = pdf_words(content(officer.get(url("review:letter", final))))
    row = f"{money(filed['unpaid_claims'].amount)} −1,500,000.00 {money(changed)}"
    unchanged = money(filed["capitation"].amount)
    for part in (row, f"{unchanged} {unchanged}", dollars(owed), "The Administrator"):
        assert part in letter
    claims = version.snapshot.evaluation.result.trace["incurred_claims"]
    (offset,) = (step for step in claims if step.key == "fraud_offset")
    assert f"{offset.label} Computed {money(offset.contribution)}" in letter
    assert "The contract bears it out." in letter and "opinion.txt" in letter
    for person, subject in [
        (world.officer, "Determination proposed"),
        (world.reviewer, "Determination answered"),
        (world.preparer, "Final determination"),
    ]:
        (message,) = mails(subject, person.email)
        assert world.client(person).get(link_in(message), follow=True).status_code == 200
    assert not any(re.search(r"\$|%|\d,\d{3}", each.body) for each in mail.outbox)

    plan = api(world.preparer)
    (read,) = plan.get(f"/filings/{filing.pk}/determinations").json()["items"]
    assert (read["remittance"], read["stands"], read["has_letter"]) == (str(owed), True, True)
    assert [(each["answer"], each["ruling"]) for each in read["lines"]] == [
        ("disputed", "changed"),
        ("disputed", "dropped"),
        ("agreed", "kept"),
    ]
    assert plan.get(f"/determinations/{final.pk}/result").json()["remittance"] == str(owed)
    exact = plan.get(f"/determinations/{final.pk}/content").content
    assert hashlib.sha256(exact).hexdigest() == read["digest"]

    with zipfile.ZipFile(
        io.BytesIO(content(officer.get(url("records:package", filing))))
    ) as zipped:
        assert zipped.read("determination-1/determination.json") == exact
        assert zipped.read(f"answers/{AnswerFile.objects.get().pk}-opinion.txt") == b"Opinion"
    assert not inspection.inspect().problems


def test_the_states_lists_and_summary_use_the_determined_figures_and_say_so(world):
    world.submit(mlr="85.2")
    world.submit(world.other_filing, mlr="85.1")
    final, state = determine(world), world.client(world.auditor)
    assert final.remittance > 0 and final.version.remittance == 0

    for name, thing in [
        ("remittances:all", world.agency),
        ("remittances:filing", world.filing),
        ("review:dashboard", world.period),
        ("cms_summary:summary", world.agency),
    ]:
        page = words(state.get(url(name, thing)))
        assert money(final.remittance) in page and "As determined" in page, name
    dashboard = state.get(url("review:dashboard", world.period)).context
    totals = [dashboard["totals"][key] for key in ("below", "remittance", "approved_remittance")]
    assert totals == [1, final.remittance, final.remittance]
    assert [row.filing for row in dashboard["rows"]] == [world.filing, world.other_filing]
    below = state.get(url("review:export", world.agency, "csv", status="all", flag="below")).text
    assert below.splitlines()[1].endswith(f"No,{final.remittance},,As determined")
    summary = state.get(url("cms_summary:summary", world.agency, export="csv")).text
    assert str(final.numerator) in summary and "as determined by the state on" in summary

    decisions.reopen(world.filing.pk, by=world.officer, reason="Late claims.")
    adjustments.take(world.filing.pk, by=world.preparer)
    assert world.submit().remittance == final.remittance
    assert "amount owed does not change" in words(state.get(url("review:filing", world.filing)))
    assert world.filing.standing == final
    assert world.approve() == world.filing.standing
    assert "no longer stands" in words(state.get(final.get_absolute_url()))
    assert not inspection.inspect().problems


def test_the_second_approver_is_someone_else_and_the_plan_sees_nothing_until_then(world, api):
    Agency.objects.update(require_second_approver=True)
    second, filing = world.add_person("second", "reviewer", world.agency), world.filing
    world.submit()
    questions.ask(filing.pk, by=world.reviewer, text="Secret hunch", private=True)
    proposal = dispute(world, propose(world))
    ruling = {"unpaid_claims": Ruling("changed", "Secret reason", "7,654,321")}
    first = {"seen_revision": proposal.revision, "note": "Secret note"}
    for _ in range(2):
        proposal = rulings.decide(proposal.pk, ruling, by=world.reviewer, **first)
    send_mail(world)
    assert [each.to for each in mails("Second approval needed")] == [[second.email]]

    officer, page = world.client(world.officer), proposal.get_absolute_url()
    seen = [officer.get(path).text for path in (page, filing.get_absolute_url())]
    seen.append(officer.get(url("mlr:history", filing)).text)
    seen.append(api(world.officer).get(f"/filings/{filing.pk}/proposed-determinations").text)
    assert all("opinion.txt" in text for text in seen[::3])
    assert not [text for text in seen if re.search("Secret|7,?654,?321|(?i:first) of two", text)]
    assert "7,654,321.00" in words(world.client(world.auditor).get(page))

    confirm = {"second": "", "revision": proposal.revision}
    refused = world.client(world.reviewer).post(f"{page}decide/", confirm)
    assert "Another reviewer must give the second" in words(refused)
    stale = world.client(second).post(f"{page}decide/", confirm | {"revision": 1})
    assert "changed after this page was opened" in words(stale)
    world.client(second).post(f"{page}decide/", confirm)
    record = Determination.objects.get().record
    assert [each.by for each in record.approvals] == [str(world.reviewer), str(second)]
    assert record.lines[0].determined == 7_654_321
    assert "Secret hunch" not in officer.get(page, follow=True).text


def test_nobody_decides_what_they_answered_and_rulings_that_cannot_be_right_are_refused(world):
    version = world.submit()
    proposal = propose(world, unpaid_claims=-5, qi_safety=-5)
    with pytest.raises(Refused, match="Withdraw that to change"):
        adjust(world, unpaid_claims=-6)
    with pytest.raises(Refused, match="determination is proposed"):
        decisions.approve(world.filing.pk, by=world.reviewer, seen_digest=version.digest)
    other = world.add_person("controller", "officer", world.plan)
    other.memberships.create(agency=world.agency, role="reviewer")
    both = User.objects.get(pk=other.pk)
    answers = {"unpaid_claims": Answer(True, "No."), "qi_safety": Answer(False)}
    proposal = determinations.answer(proposal.pk, answers, by=both)
    with pytest.raises(Refused, match="already answered"):
        dispute(world, proposal)
    with pytest.raises(Refused, match="another reviewer"):
        decide(world, proposal, both)
    kept = {"unpaid_claims": Ruling(reason="Yes.")}
    for given, message in [
        ({}, "Give the state's reason"),
        (kept | {"qi_safety": Ruling("changed", "More.", "1")}, "Only a disputed amount"),
        (kept | {"ibnr": Ruling()}, "No adjustment to ibnr"),
        ({"unpaid_claims": Ruling("changed", "Less.", "lots")}, "lots"),
        ({"unpaid_claims": Ruling("kept", "Less.", "5")}, "An amount is entered"),
    ]:
        with pytest.raises(Refused, match=message):
            rulings.decide(proposal.pk, given, by=world.reviewer, seen_revision=proposal.revision)


def test_silence_is_reminded_then_lets_the_state_decide(world):
    world.submit()
    proposal = propose(world)
    last_day = proposal.answer_by

    def on(days):
        return on_day(last_day + timedelta(days))

    for days in (-8, -7, -6, -1, 0, 1, 2):
        with on(days):
            jobs.enqueue(send_reminders)
            send_mail(world)
    assert len(mails("Answer by", world.officer.email)) == 2
    assert len(mails("Determination not answered", world.reviewer.email)) == 1
    with on(0), pytest.raises(Refused, match="has until the end"):
        decide(world, proposal)
    with on(1):
        with pytest.raises(Refused, match="time to answer ended"):
            dispute(world, proposal)
        later = {"answer_by": last_day + timedelta(5)}
        world.client(world.reviewer).post(url("review:extend", proposal), later)
        send_mail(world)
        assert mails("More time to answer", world.officer.email)
    proposal.refresh_from_db()
    with on(6):
        final = decide(world, proposal).determination
        page = words(world.client(world.officer).get(final.get_absolute_url()))
    assert "The plan did not answer by" in page


def test_a_withdrawal_or_a_return_ends_the_proposal_and_keeps_what_was_typed(world):
    world.submit()
    first = propose(world)
    world.client(world.reviewer).post(url("review:withdraw_proposed", first), {"reason": "Early."})
    pk = first.lines.get().pk
    answer = {f"answer_{pk}": "disputed", f"reason_{pk}": "A long argument."}
    page = words(world.client(world.officer).post(url("review:answer", first), answer))
    assert "no longer stands. Early." in page and "not sent A long argument." in page
    send_mail(world)
    assert mails("Determination withdrawn", world.officer.email)

    second = dispute(world, propose(world, unpaid_claims=-7))
    send_back(world)
    with pytest.raises(Refused, match="returned the filing instead"):
        decide(world, second)
    adjustments.take(world.filing.pk, by=world.preparer)
    assert world.approve().numerator == first.version.numerator - 7


def test_an_approved_report_is_reopened_to_be_determined_and_again(world):
    version, state = world.approve(mlr="80"), world.client(world.reviewer)
    for change, outcome in [(-1_000, "$1,000.00 more"), (-400, "$600.00 less")]:
        decisions.reopen(world.filing.pk, by=world.reviewer, reason="Examination.")
        final = determine(world, unpaid_claims=change)
        assert f"The plan owes {outcome}" in words(state.get(final.get_absolute_url()))
    assert (final.number, world.filing.standing.remittance) == (2, version.remittance + 400)
    assert not inspection.inspect().problems


def crossing(world):
    """The state can make its determination final, and the plan can submit."""
    world.submit()
    send_back(world)
    proposal = dispute(world, propose(world))
    waiting = world.client(world.reviewer).get(url("review:queue", world.agency))
    assert "Determination: answered" in words(waiting)
    edits.save_all(world.filing.pk, {"line.ibnr.note": "Checked."}, by=world.preparer)
    digest = world.sign()
    return {
        "state": lambda: decide(world, proposal),
        "plan": lambda: signoff.submit(world.filing.pk, by=world.officer, seen_digest=digest),
    }


def assert_only_one_stands(world, winner):
    filing = Filing.objects.get(pk=world.filing.pk)
    found = (filing.status, filing.versions.count(), filing.proposed_determinations.get().status)
    expected = {"state": ("Determined", 1, "final"), "plan": ("Submitted", 2, "lapsed")}
    assert found == expected[winner]
    assert Determination.objects.count() == (winner == "state")
    assert not inspection.inspect().problems


@pytest.mark.parametrize(("winner", "loser"), [("state", "plan"), ("plan", "state")])
def test_a_determination_and_a_resubmission_that_cross_do_not_both_stand(
    world, transactional_db, winner, loser
):
    """The loser starts while the winner's transaction is still open."""
    moves, refusals = crossing(world), []
    at_the_lock = threading.Event()

    def note_the_lock(execute, sql, *rest):
        if "FOR NO KEY UPDATE" in sql or sql.startswith("BEGIN"):
            at_the_lock.set()
        return execute(sql, *rest)

    def lose():
        try:
            with connection.execute_wrapper(note_the_lock):
                moves[loser]()
        except Refused as refusal:
            refusals.append(refusal)
        finally:
            connection.close()

    other = threading.Thread(target=lose)
    with transaction.atomic():
        moves[winner]()
        other.start()
        assert at_the_lock.wait(60)
    other.join()
    assert len(refusals) == 1
    assert_only_one_stands(world, winner)


def test_verify_finds_each_change_to_a_determination(world):
    world.submit()
    final = with_letter(determine(world))
    rows = Determination.objects.all()
    with pytest.raises(DatabaseError, match="append-only"), transaction.atomic():
        rows.update(remittance=1)
    forged = final.frozen.replace("stands by it", "agrees")
    rehashed = {"frozen": forged, "digest": hashlib.sha256(forged.encode()).hexdigest()}

    def delete():
        Filing.objects.update(determination=None)
        world.filing.proposed_determinations.update(determination=None, status="lapsed")
        Letter.objects.all().delete()
        rows.delete()

    for damage, problem in [
        (lambda: rows.update(remittance=1), "the column remittance differs"),
        (lambda: rows.update(frozen=forged), "does not match its hash"),
        (lambda: rows.update(**rehashed), "not the one recorded when it was made final"),
        (lambda: Filing.objects.update(determination=None), "determination is not the one in its"),
        (lambda: AnswerFile.objects.all().delete(), "(opinion.txt) was deleted"),
        (delete, f"Determination 1 of filing {world.filing.pk}: it was deleted"),
    ]:
        with transaction.atomic():
            with triggers.lifted():
                damage()
                if connection.vendor == "postgresql":
                    connection.check_constraints()
            assert problem in " ".join(inspection.inspect().problems)
            transaction.set_rollback(True)
