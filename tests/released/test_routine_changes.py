"""Adding a field and moving a module break nothing that is stored."""

import sys
from decimal import Decimal

import msgspec
import pytest

from mlr import engine
from mlr.engine.model import Entry, Report, Result, Step
from mlr.filings import drafts, tasks
from mlr.filings.actions import signoff
from mlr.models import Record
from portal import moved
from portal.models import Job


class LaterReport(Report, frozen=True, kw_only=True):
    added: tuple[str, ...] = ()


class LaterEntry(Entry, frozen=True):
    source: str = ""


class LaterResult(Result, frozen=True, kw_only=True):
    added: Decimal = Decimal(7)


LaterReport.__name__, LaterEntry.__name__ = "Report", "Entry"


def test_a_new_field_leaves_a_waiting_signature_and_is_signed_once_it_is_used(world, monkeypatch):
    signed = world.sign(world.fill())
    monkeypatch.setattr(drafts, "Report", LaterReport)
    monkeypatch.setattr(drafts, "Entry", LaterEntry)
    content = drafts.Draft(world.filing_of(world.plan, world.period)).content
    used = msgspec.structs.replace(content.report, added=("in use",))
    assert msgspec.structs.replace(content, report=used).digest != signed
    version = signoff.submit(world.filing.pk, by=world.officer, seen_digest=signed)
    assert '"added":[]' in version.frozen


def later_engine(change):
    evaluate = engine.evaluate

    def later(*given):
        found = evaluate(*given)
        fields = msgspec.structs.asdict(found.result)
        steps = [msgspec.structs.replace(s, reason="Reworded") for s in fields["trace"]["premium"]]
        steps.append(Step("new_rule", "", "A new rule", "", Decimal(0), Decimal(0), ""))
        fields |= {"trace": fields["trace"] | {"premium": tuple(steps)}}
        fields["numerator"] += change
        return msgspec.structs.replace(found, result=LaterResult(**fields))

    return later


@pytest.mark.parametrize(("change", "agrees"), [(Decimal(0), True), (Decimal("0.01"), False)])
def test_a_later_engine_may_say_more_but_not_move_a_cent(world, monkeypatch, change, agrees):
    version = world.submit()
    Job.objects.exclude(task=tasks.compute_record.name).update(state=Job.State.CANCELLED)
    monkeypatch.setattr(engine, "evaluate", later_engine(change))
    world.run_jobs()
    assert Record.objects.filter(version=version).exists() == agrees


def test_one_row_moves_a_module_with_its_waiting_jobs(world, monkeypatch):
    version = world.submit()
    Job.objects.exclude(task=tasks.compute_record.name).update(state=Job.State.CANCELLED)
    Job.objects.filter(state=Job.State.QUEUED).update(task="mlr.earlier_tasks.compute_record")
    monkeypatch.setitem(moved.MOVED, "mlr.earlier_tasks", tasks.__name__)
    world.run_jobs()
    assert Record.objects.filter(version=version).exists()
    with pytest.warns(DeprecationWarning, match="has moved to mlr.filings.tasks"):
        from mlr.earlier_tasks import compute_record
    del sys.modules["mlr.earlier_tasks"]
    assert compute_record is tasks.compute_record
