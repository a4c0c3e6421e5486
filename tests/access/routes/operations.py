from portal import jobs
from portal.models import Job
from tests.support.routes import ADMIN, ANYONE, OPERATOR, Who

ROUTES = {
    "operations:agency_jobs": Who(ADMIN),
    "operations:all_jobs": Who(OPERATOR),
    "operations:seal": Who(ANYONE),
}
# It takes a token, not a sign-in: see tests/portal/operations.
ELSEWHERE = ("operations:metrics",)


def arguments(world):
    first, _, pdf = jobs.jobs_of(world.submit())[:3]
    error = "Something went wrong (EndpointConnectionError)."
    Job.objects.filter(pk=pdf.pk).update(state="failed", attempts=8, error=error)
    Job.objects.filter(pk=first.pk).update(attempts=2, error=f"{error} The portal will try again.")
    return {}
