"""`/metrics`, for Prometheus. Any web process answers for all, and no label comes from a user."""

from collections import Counter
from collections.abc import Iterator
from itertools import accumulate
from typing import Any

from django.conf import settings
from django.db.models import Count, Min, Q
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.crypto import constant_time_compare

from portal import access, tallies
from portal.files import quota
from portal.jobs import Queue
from portal.jobs.running import due_jobs
from portal.models import Job, Scan
from portal.operations import health

STATUSES = ("2xx", "3xx", "4xx", "429", "5xx")
BOUNDS = (0.05, 0.1, 0.2, 0.5, 1.0, 3.0, 10.0, float("inf"))  # seconds


def count_request(status: int, seconds: float) -> None:
    group = "429" if status == 429 else f"{status // 100}xx"
    bound = next(bound for bound in BOUNDS if seconds <= bound)
    tallies.add({f"status {group}": 1, f"within {bound}": 1, "microseconds": int(seconds * 1e6)})


@access.public
def metrics(request: HttpRequest) -> HttpResponse:
    headers = {"Cache-Control": "no-store", "Content-Type": "text/plain; charset=utf-8"}
    if not settings.METRICS_TOKEN:
        return HttpResponse("MLR_METRICS_TOKEN is not set.\n", status=404, headers=headers)
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() != "bearer" or not constant_time_compare(token, settings.METRICS_TOKEN):
        headers["WWW-Authenticate"] = "Bearer"
        return HttpResponse("Send MLR_METRICS_TOKEN as a bearer.\n", status=401, headers=headers)
    from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest

    headers["Content-Type"] = CONTENT_TYPE_PLAIN_0_0_4
    return HttpResponse(generate_latest(_Collector()), headers=headers)


class _Collector:
    def collect(self) -> Iterator[Any]:
        parts = health.parts()
        yield _gauge("mlr_part_up", "Whether this process reaches the part", parts, "part")
        if parts["database"]:
            yield from _counters(tallies.totals())
            yield from _jobs()
            yield from _files()


def _counters(totals: Counter[str]) -> Iterator[Any]:
    from prometheus_client.core import CounterMetricFamily, HistogramMetricFamily
    from prometheus_client.utils import floatToGoString

    requests = CounterMetricFamily("mlr_requests", "Requests answered", labels=["status"])
    for status in STATUSES:
        requests.add_metric([status], totals[f"status {status}"])
    yield requests
    within = accumulate(totals[f"within {bound}"] for bound in BOUNDS)
    yield HistogramMetricFamily(
        "mlr_request_seconds",
        "Time to answer a request",
        buckets=list(zip(map(floatToGoString, BOUNDS), within, strict=True)),
        sum_value=totals["microseconds"] / 1e6,
    )
    yield CounterMetricFamily(
        "mlr_failed_sign_ins",
        "Passwords, codes and passkeys refused at sign-in",
        value=totals[tallies.FAILED_SIGN_INS],
    )


def _jobs() -> Iterator[Any]:
    queues = dict.fromkeys(map(str, Queue), 0)
    now = timezone.now()
    since = due_jobs().order_by().values_list("queue").annotate(Min("run_after"))
    waited = {queue: (now - moment).total_seconds() for queue, moment in since}
    about = "How long the oldest job that is due has waited for a worker"
    yield _gauge("mlr_oldest_waiting_job_seconds", about, queues | waited, "queue")
    for name, about, which in [
        ("mlr_waiting_jobs", "Jobs not yet started", Q(state=Job.State.QUEUED)),
        ("mlr_running_jobs", "Jobs in a worker", Q(state=Job.State.RUNNING)),
        ("mlr_failed_jobs", "Jobs that wait for a retry", Q(state=Job.State.FAILED)),
    ]:
        counts = Job.objects.filter(which).order_by().values_list("queue").annotate(Count("pk"))
        yield _gauge(name, about, queues | dict(counts), "queue")


def _files() -> Iterator[Any]:
    from prometheus_client.core import GaugeMetricFamily

    fullest = max(quota.bytes_by_agency().values(), default=0) / quota.bytes_allowed()
    yield GaugeMetricFamily("mlr_fullest_quota_ratio", "Of the agency that stores most", fullest)
    infected = Scan.objects.exclude(threat="").count()
    yield GaugeMetricFamily("mlr_infected_uploads", "Uploads found to hold a threat", infected)


def _gauge(name: str, about: str, values: dict[str, Any], label: str) -> Any:
    from prometheus_client.core import GaugeMetricFamily

    gauge = GaugeMetricFamily(name, about, labels=[label])
    for key, value in values.items():
        gauge.add_metric([key], float(value))
    return gauge
