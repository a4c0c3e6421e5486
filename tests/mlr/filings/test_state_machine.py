"""Any order of actions by any role keeps the workflow's promises."""

import itertools

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import Http404
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test

from mlr.demo import steps
from mlr.filings import verification
from mlr.filings.actions import edits, signoff
from mlr.filings.drafts import Draft
from mlr.models import Filing
from mlr.review.actions import decisions
from portal import events
from portal.audit.inspection import Report
from portal.errors import Refused
from portal.models import Event
from tests.support.world import PASSWORD

# Written out apart from `workflow.MOVES`, so that a slip in one shows against the other.
OPEN = {"draft", "awaiting_attestation", "returned", "reopened"}
SENT = {"submitted", "in_review"}
RULES = {
    "edit": ({"preparer", "officer"}, OPEN, "draft"),
    "send": ({"preparer", "officer"}, OPEN, "awaiting_attestation"),
    "sign": ({"officer"}, OPEN, "awaiting_attestation"),
    "submit": ({"preparer", "officer"}, {"awaiting_attestation"}, "submitted"),
    "start": ({"reviewer"}, SENT, "in_review"),
    "approve": ({"reviewer"}, SENT, "approved"),
    "send_back": ({"reviewer"}, SENT, "returned"),
    "reopen": ({"officer", "reviewer"}, {"approved"}, "reopened"),
}
PEOPLE = [
    "preparer",
    "officer",
    "reviewer",
    "admin",
    "auditor",
    "other_officer",
    "foreign_reviewer",
]
NOTES = map(str, itertools.count())


class Workflow(RuleBasedStateMachine):
    def __init__(self, world, reached):
        super().__init__()
        self.world, self.reached, self.pk = world, reached, world.filing.pk
        self.savepoint = transaction.savepoint()
        self.state, self.is_signed, self.note = "draft", False, ""
        self.frozen, self.approved = [], None

    def teardown(self):
        report = Report()
        verification.verify(report)
        transaction.savepoint_rollback(self.savepoint)
        assert not report.problems

    @property
    def filing(self):
        return Filing.objects.with_parties().get(pk=self.pk)

    def is_possible(self, action):
        return self.state in RULES[action][1] and (action != "submit" or self.is_signed)

    @rule(choice=st.integers(0, 9))
    def someone_takes_the_next_step(self, choice):
        """Without this, few runs would get as far as an approval."""
        forward = ["reopen", "approve", "send_back", "start", "submit", "sign"]
        possible = [action for action in forward if self.is_possible(action)]
        action = possible[choice % len(possible) if choice > 4 else 0]
        self.anyone_tries_anything(action, min(RULES[action][0]), False)

    @rule(
        action=st.sampled_from(list(RULES)), person=st.sampled_from(PEOPLE), is_stale=st.booleans()
    )
    def anyone_tries_anything(self, action, person, is_stale):
        is_stale &= action in ("sign", "submit", "approve", "send_back")
        is_allowed = person in RULES[action][0] and self.is_possible(action) and not is_stale
        history = Event.objects.filter(chain=events.chain_key(self.world.filing))
        before, note = history.count(), next(NOTES)
        try:
            self.act(action, getattr(self.world, person), is_stale, note)
        except (Refused, PermissionDenied, Http404):
            assert not is_allowed
        if not is_allowed:
            assert history.count() == before
            return
        previous, self.state = self.state, RULES[action][2]
        assert history.count() > before or previous == self.state
        self.is_signed = action == "sign" or (self.is_signed and action == "send")
        if action == "edit":
            self.note = note
        elif action == "submit":
            version = self.filing.latest_version
            assert version.snapshot.content.report.lines["ibnr"].note == self.note
            self.frozen.append(version.frozen)
            steps.compute(version)
        elif action == "approve":
            self.approved = len(self.frozen)
        self.reached.add(self.state)

    def act(self, action, by, is_stale, note):
        pk, filing = self.pk, self.filing
        content = "stale" if is_stale else Draft(filing).content.digest
        seen = "stale" if is_stale or not filing.latest_version else filing.latest_version.digest
        signer = {"name": "Officer", "title": "CFO", "password": PASSWORD}
        {
            "edit": lambda: edits.save_all(pk, {"line.ibnr.note": note}, by=by),
            "send": lambda: signoff.request_attestation(pk, by=by),
            "sign": lambda: signoff.sign(pk, by=by, seen_digest=content, **signer),
            "submit": lambda: signoff.submit(pk, by=by, seen_digest=content),
            "start": lambda: decisions.start_review(pk, by=by),
            "approve": lambda: decisions.approve(pk, by=by, seen_digest=seen),
            "send_back": lambda: decisions.return_to_plan(pk, by=by, seen_digest=seen, reason="X"),
            "reopen": lambda: decisions.reopen(pk, by=by, reason="X"),
        }[action]()

    @invariant()
    def the_database_agrees_with_the_model(self):
        filing = self.filing
        draft = Draft(filing)
        assert (filing.state, draft.value("line.ibnr.note")) == (self.state, self.note)
        assert (draft.signature is not None) == self.is_signed
        assert list(filing.versions.values_list("frozen", flat=True)) == self.frozen
        assert getattr(filing.approved_version, "number", None) == self.approved


def test_any_order_of_actions_keeps_the_promises(world):
    world.fill()
    reached = set()
    limits = settings(max_examples=12, stateful_step_count=30)
    run_state_machine_as_test(lambda: Workflow(world, reached), settings=limits)
    assert reached == OPEN | SENT | {"approved"}
