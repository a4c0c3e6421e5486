from django.core.files.uploadedfile import SimpleUploadedFile

from mlr.demo import steps
from mlr.review.actions import adjustments, decisions, questions
from mlr.review.findings import points_of
from tests.support.routes import ADMIN, BOTH, PLAN, REVIEWER, STATE, Who

ROUTES = {
    "review:queue": Who(STATE, post=REVIEWER | ADMIN),
    "review:export": Who(STATE),
    "review:current_dashboard": Who(STATE),
    "review:dashboard": Who(STATE, post=ADMIN),
    "review:records": Who(STATE, post=REVIEWER | ADMIN),
    "review:records_template": Who(STATE, post=ADMIN),
    "review:filing": Who(STATE, post=REVIEWER),
    "review:assign": Who(REVIEWER | ADMIN),
    "review:finding": Who(STATE, post=REVIEWER),
    "review:adjust": Who(REVIEWER),
    "review:withdraw": Who(STATE, post=REVIEWER),
    "review:take": Who(PLAN),
    "review:questions": Who(BOTH),
    "review:ask": Who(REVIEWER),
    "review:question": Who(BOTH, post=PLAN | REVIEWER),
    "review:resolve": Who(REVIEWER),
    "review:file": Who(BOTH),
    "review:compare": Who(BOTH),
}


def arguments(world):
    filing, by = world.filing, world.reviewer
    world.submit(world.other_filing)
    first = world.submit(mlr="85.2")
    decisions.return_to_plan(filing.pk, by=by, seen_digest=first.digest, reason="Check claims.")
    version = world.submit(mlr="69")
    steps.compute(version)
    adjustments.propose(
        filing.pk, by=by, seen_digest=version.digest, line="ibnr", amount="5", reason="Lag."
    )
    upload = SimpleUploadedFile("lag.txt", b"Lag table\n")
    question = questions.ask(filing.pk, by=by, text="Why?", about="line.ibnr", uploads=[upload])
    return {
        "ending": "csv",
        "key": points_of(version)[0].key,
        "question_id": question.pk,
        "file_id": question.messages.get().files.get().pk,
    }
