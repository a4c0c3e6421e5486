from portal.models.accounts import Membership, User
from portal.models.events import Chain, Event
from portal.models.jobs import Job
from portal.models.operations import Scan, SealKey, Tally
from portal.models.organizations import Agency, Installation, Plan

__all__ = [
    "Agency",
    "Chain",
    "Event",
    "Installation",
    "Job",
    "Membership",
    "Plan",
    "Scan",
    "SealKey",
    "Tally",
    "User",
]
