"""Run in an upgraded installation's own process: finishes the release's work, and reports."""

import json
import sys

import django


def versions():
    from mlr.models import Version

    found = {}
    for version in Version.objects.all():
        result = version.snapshot.evaluation.result
        assert (result.numerator, result.remittance) == (version.numerator, version.remittance)
        figures = {"remittance": str(version.remittance), "numerator": str(version.numerator)}
        found[version.pk] = figures | {"digest": version.digest}
    return found


def submit(waiting):
    from mlr.filings.actions import signoff
    from portal.models import User

    officer = User.objects.get(email=waiting["officer"])
    version = signoff.submit(waiting["filing"], by=officer, seen_digest=waiting["digest"])
    return version.snapshot.content.digest


def run_jobs():
    from portal.jobs.running import run_due_jobs
    from portal.models import Job

    waiting = Job.objects.filter(state=Job.State.QUEUED).count()
    run_due_jobs()
    return waiting, [
        f"{job.task}: {job.error}" for job in Job.objects.exclude(state=Job.State.DONE)
    ]


def use_token(draft):
    from django.test import Client

    client = Client(headers={"Authorization": f"Bearer {draft['token']}", "Host": "localhost"})
    address = f"/api/v1/filings/{draft['filing']}"
    read = client.get(f"{address}/lines").json()
    body = {"revision": read["revision"], "lines": {"capitation": {"amount": "123.45"}}}
    client.patch(f"{address}/lines", body, content_type="application/json")
    return client.get(f"{address}/fields").json()["fields"]["line.capitation.amount"]


def open_pages():
    """The status of each version's pages and downloads, for a reviewer of its agency."""
    from django.test import Client
    from django.urls import reverse

    from mlr.models import Version
    from portal.models import Membership

    statuses = set()
    for version in Version.objects.select_related("filing"):
        client = Client(headers={"Host": "localhost"})
        reviewers = Membership.objects.filter(agency=version.filing.agency_id, role="reviewer")
        client.force_login(reviewers.earliest("pk").user)
        pages = [reverse(name, args=[version.pk]) for name in ("mlr:version", "intake:version")]
        pages += [reverse("mlr:document", args=[each.pk]) for each in version.documents.all()]
        pages.append(reverse("review:filing", args=[version.filing_id]))
        statuses |= {client.get(page).status_code for page in pages}
    return sorted(statuses)


def main(facts, and_work):
    django.setup()
    from django.conf import settings
    from django.core.management import call_command

    settings.JOBS_RING = False
    call_command("verify", stdout=sys.stderr)
    report = {"versions": versions()}
    if and_work:
        report["signed"] = submit(facts["signed_not_submitted"])
        report["jobs_run"], report["jobs_left"] = run_jobs()
        report["capitation"] = use_token(facts["draft"])
        report["pages"] = open_pages()
        call_command("verify", stdout=sys.stderr)
    print(json.dumps(report))


if __name__ == "__main__":
    main(json.load(sys.stdin), "--work" in sys.argv)
