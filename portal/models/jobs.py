from django.db import models
from django.utils import timezone

from portal.models.scoped import Scoped


class Job(Scoped):
    """One piece of background work. This row is the truth; the broker only rings for it."""

    class State(models.TextChoices):
        QUEUED = "queued", "Waiting"
        RUNNING = "running", "Running"
        DONE = "done", "Done"
        FAILED = "failed", "Failed"
        CANCELLED = "cancelled", "Cancelled"

    task = models.CharField(max_length=200)
    arguments = models.JSONField(default=list)
    label = models.CharField(max_length=300)
    queue = models.CharField(max_length=20)
    subject = models.CharField(max_length=60, blank=True, db_index=True)
    # Work that must happen once carries a key; a second job with that key is never made.
    key = models.CharField(max_length=200, null=True, unique=True)  # noqa: DJ001
    after = models.ForeignKey("self", models.PROTECT, null=True, related_name="followers")
    state = models.CharField(max_length=10, choices=State, default=State.QUEUED)
    attempts = models.PositiveIntegerField(default=0)
    percent = models.PositiveSmallIntegerField(default=0)
    detail = models.CharField(max_length=300, blank=True)
    error = models.TextField(blank=True)
    created_by = models.ForeignKey("portal.User", models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    run_after = models.DateTimeField(default=timezone.now)
    # When someone was last seen waiting for it.
    awaited_at = models.DateTimeField(null=True)
    heartbeat_at = models.DateTimeField(null=True)
    finished_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["pk"]
        indexes = [models.Index(fields=["state", "run_after"])]

    @property
    def is_active(self) -> bool:
        return self.state in (Job.State.QUEUED, Job.State.RUNNING)

    @property
    def can_retry(self) -> bool:
        return self.state in (Job.State.FAILED, Job.State.CANCELLED)

    @property
    def can_cancel(self) -> bool:
        """Only analyses: a filing's own jobs must finish."""
        return self.is_active and self.queue == "analyses"
