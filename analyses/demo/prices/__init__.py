"""Made-up reference tables and price files for Nevada, taken through the real jobs."""

from io import BytesIO

from analyses.demo.prices import made_up
from analyses.prices.actions import files, payers, reference
from mlr.demo.contents import Demo
from portal import child
from portal.jobs import Queue
from portal.jobs.running import due_jobs, run_job


def seed(demo: Demo) -> None:
    state = demo.nevada
    for name, content in made_up.tables().items():
        reference.add_table(state.agency, name, BytesIO(content), by=state.admin, made_up=True)
    for name, content in made_up.price_files().items():
        files.add(state.agency, name, BytesIO(content), by=state.reviewer, made_up=True)
    with child.in_this_process():
        while job := due_jobs().filter(queue=Queue.ANALYSES).order_by("pk").first():
            run_job(job.pk)
    for each in state.plans:
        if any(payer.name == each.plan.name for payer in made_up.PAYERS):
            payers.link(state.agency, each.plan.name, each.plan, by=state.reviewer)
