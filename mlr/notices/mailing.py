"""Who is mailed about a filing, and what every such mail says of it."""

from collections.abc import Iterable

from mlr.models import Filing
from mlr.review.models import ProposedDetermination
from portal import mail
from portal.models import Event, User
from portal.people import places
from portal.roles import PLAN_ROLES, Role
from portal.templatetags.figures import day


def plan_staff(filing: Filing, but: User | None = None) -> list[str]:
    return places.addresses(filing.plan, PLAN_ROLES, but)


def officers(filing: Filing, but: User | None = None) -> list[str]:
    return places.addresses(filing.plan, {Role.OFFICER}, but)


def reviewers(filing: Filing, but: User | None = None) -> list[str]:
    return places.addresses(filing.agency, {Role.REVIEWER}, but)


def own_reviewers(filing: Filing, but: User | None = None) -> list[str]:
    """The assignee; or every reviewer, while it has none who is still a reviewer."""
    everyone = reviewers(filing)
    assigned = filing.assignee.email if filing.assignee else None
    chosen = [address for address in everyone if address == assigned] or everyone
    return [address for address in chosen if but is None or address != but.email]


def examiners(proposal: ProposedDetermination) -> list[str]:
    """The filing's own reviewers, and whoever proposed, if still a reviewer."""
    proposer = [address for address in reviewers(proposal.filing) if address == proposal.by.email]
    return own_reviewers(proposal.filing) + proposer


def send_about(proposal: ProposedDetermination, step: str, to: Iterable[str], event: Event) -> None:
    path, values = proposal.get_absolute_url(), {"answer_by": day(proposal.answer_by)}
    number = proposal.version.number
    send(f"determination_{step}", to, proposal.filing, event, path, number=number, **values)


def send(
    name: str, to: Iterable[str], filing: Filing, event: Event, path: str, **values: str | int
) -> None:
    """Mail the template `name` about the event. Reasons and messages may quote figures, so
    they stay in the portal."""
    about = {
        "plan": str(filing.plan),
        "agency": str(filing.agency),
        "report": filing.title,
        "by": event.actor_name,
        "path": path,
    }
    mail.send(
        f"notices/{name}.txt",
        to,
        about | values,
        key=f"event:{event.pk}",
        scope=filing.agency.scope,
        label=f"{name.replace('_', ' ')} ({filing})",
    )
