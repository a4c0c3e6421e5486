from datetime import timedelta

import pytest
from django.db import transaction
from django.utils import timezone

from portal import jobs
from portal.jobs import queueing, running, schedule
from portal.jobs.running import run_due_jobs, run_job
from portal.models import Job
from tests.support.pages import url, words

done = []


@jobs.task("Count", max_attempts=2)
def count(run, value):
    if value == "fail":
        raise ValueError("1,234.56")
    done.append(value)


@jobs.task("Print", makes_pdf=True)
def print_out(run, value):
    done.append(value)


@pytest.fixture(autouse=True)
def nothing_done(db):
    done.clear()


def test_a_job_shares_its_changes_transaction_and_runs_once_in_its_turn():
    with transaction.atomic():
        jobs.enqueue(count, "rolled back")
        transaction.set_rollback(True)
    first = jobs.enqueue(count, "first", key="once")
    assert jobs.enqueue(count, "again", key="once") == first
    second = jobs.enqueue(count, "second", after=first)
    for job in (second, first, first, second):
        run_job(job.pk)
    assert done == ["first", "second"]


def test_a_worker_is_told_of_a_job_only_once_it_can_run(
    monkeypatch, django_capture_on_commit_callbacks
):
    rung = []
    for module in (queueing, running):
        monkeypatch.setattr(module, "ring", lambda job_id, queue: rung.append(job_id))
    with django_capture_on_commit_callbacks(execute=True):
        first = jobs.enqueue(count, "first")
        second = jobs.enqueue(count, "second", after=first)
    assert rung == [first.pk]
    with django_capture_on_commit_callbacks(execute=True):
        run_job(first.pk)
        first.refresh_from_db()
        late = jobs.enqueue(count, "late", after=first)
    assert rung == [first.pk, second.pk, late.pk]


def test_a_failure_waits_is_tried_again_and_then_shown_without_its_words(world):
    job = jobs.enqueue(count, "fail", scope=world.agency.scope)
    run_due_jobs()
    assert Job.objects.get().state == "queued"
    Job.objects.update(run_after=timezone.now())
    run_due_jobs()
    page = url("operations:agency_jobs", world.agency)
    shown = words(world.client(world.admin).get(page))
    assert "ValueError" in shown and "1,234.56" not in shown
    elsewhere = world.client(world.foreign_admin).get(
        url("operations:agency_jobs", world.foreign_agency)
    )
    assert "ValueError" not in words(elsewhere)
    jobs.retry(job.pk, by=world.admin)
    assert Job.objects.get().attempts == 0


def test_the_pdf_that_someone_last_waited_for_goes_first_with_what_it_follows(world, monkeypatch):
    monkeypatch.setattr(running, "close_old_connections", lambda: None)
    oldest = jobs.enqueue(count, "mail", scope=world.agency.scope)
    jobs.enqueue(print_out, "unwatched")
    left = jobs.enqueue(print_out, "left", scope=world.agency.scope)
    figures = jobs.enqueue(count, "figures")
    watched = jobs.enqueue(print_out, "watched", after=figures, scope=world.agency.scope)
    for job in (left, watched, oldest):
        world.client(world.reviewer).get(url("job", job))
    running.run_in_worker(oldest.pk)
    assert done == ["figures", "watched", "left", "mail"]


def test_the_sweep_takes_back_only_a_job_whose_worker_fell_silent():
    for value, seconds in (("silent", 3600), ("alive", 1)):
        beat = timezone.now() - timedelta(seconds=seconds)
        Job.objects.filter(pk=jobs.enqueue(count, value).pk).update(
            state="running", heartbeat_at=beat
        )
    schedule.sweep()
    run_due_jobs()
    assert done == ["silent"]
