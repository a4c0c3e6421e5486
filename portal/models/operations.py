"""What the installation keeps about itself, where processes that share no disk all find it."""

from django.db import models
from django.utils import timezone


class Scan(models.Model):
    """The virus scanner's verdict on a stored file. With no threat, the file is clean."""

    path = models.CharField(max_length=200, unique=True)
    threat = models.TextField(blank=True)
    scanned_at = models.DateTimeField(default=timezone.now)


class SealKey(models.Model):
    """A key that seals PDFs. Its private half is encrypted, so a backup does not give it away."""

    # Names the secret key that it was encrypted with. Of two processes, only one can add its row.
    secret_fingerprint = models.CharField(max_length=16, unique=True)
    private_key = models.TextField()
    certificate = models.TextField()
    created_at = models.DateTimeField(default=timezone.now)


class Tally(models.Model):
    """A running total of all web processes, for `/metrics`."""

    name = models.CharField(primary_key=True, max_length=100)
    total = models.BigIntegerField(default=0)
