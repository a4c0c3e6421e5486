import re
from datetime import timedelta

import yaml
from django.utils import timezone
from prometheus_client.parser import text_string_to_metric_families

from portal import jobs
from portal.models import Job
from tests.support.pages import url
from tests.support.prerequisites import ROOT

TOKEN = "a-test-token"


def scrape(client):
    text = client.get("/metrics", headers={"Authorization": f"Bearer {TOKEN}"}).text
    samples = [s for family in text_string_to_metric_families(text) for s in family.samples]
    return {(sample.name, *sample.labels.values()): sample.value for sample in samples}


def test_only_the_token_opens_them(world, settings):
    client = world.client(world.operator)
    assert client.get("/metrics", headers={"Authorization": "Bearer "}).status_code == 404
    settings.METRICS_TOKEN = TOKEN
    for given in ("", "Bearer ", "Bearer wröng", TOKEN, f"Basic {TOKEN}"):
        assert client.get("/metrics", headers={"Authorization": given}).status_code == 401


def test_they_count_requests_sign_ins_and_jobs_and_name_nobody(world, settings):
    settings.METRICS_TOKEN = TOKEN
    client = world.client(None)
    before = scrape(client)
    for email in (world.officer.email, "nobody@example.org"):
        client.post(url("account_login"), {"login": email, "password": "wrong"})
    client.post(url("mfa_login_webauthn"), {"credential": "{}"})
    client.get("/Sagebrush/")
    first, _, last = jobs.jobs_of(world.submit())[:3]
    Job.objects.filter(pk=first.pk).update(run_after=timezone.now() - timedelta(minutes=20))
    Job.objects.filter(pk=last.pk).update(state="failed")

    found = scrape(client)
    for key, more in {
        ("mlr_failed_sign_ins_total",): 3,
        ("mlr_requests_total", "2xx"): 2,
        ("mlr_requests_total", "4xx"): 1,
        ("mlr_request_seconds_count",): 4,
        ("mlr_failed_jobs", "filings"): 1,
    }.items():
        assert found[key] - before[key] == more, key
    assert 1200 <= found["mlr_oldest_waiting_job_seconds", "filings"] < 1500
    # Nothing that a user did or typed made a new series.
    assert found.keys() == before.keys()

    [group] = yaml.safe_load((ROOT / "prometheus-alerts.yml").read_text())["groups"]
    used = re.findall(r'(mlr_\w+)(?:\{\w+="(\w+)"\})?', " ".join(r["expr"] for r in group["rules"]))
    assert len(used) >= 8
    for name, label in used:
        assert (name, label) in found if label else name in {key[0] for key in found}
