"""A schedule's rows, pasted or uploaded, and downloaded again."""

from mlr.intake.schedules.reading import read_pasted, read_schedule

__all__ = ["read_pasted", "read_schedule"]
