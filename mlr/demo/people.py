from mlr.demo.contents import Demo
from portal.people.actions import invitations, members
from portal.roles import Role


def seed(demo: Demo) -> None:
    """An invitation that waits at each side, and a preparer who has left."""
    for state in (demo.nevada, demo.rhode_island):
        domain = state.admin.email.partition("@")[2]
        invitations.invite(state.agency, f"new-reviewer@{domain}", [Role.REVIEWER], by=state.admin)
        plan, officer = state.plans[0].plan, state.plans[0].officer
        domain = officer.email.partition("@")[2]
        invitations.invite(plan, f"new-preparer@{domain}", [Role.PREPARER], by=officer)
        invitation = invitations.invite(
            plan, f"former-preparer-{plan.pk}@{domain}", [Role.PREPARER], by=officer
        )
        former = invitations.accept_as_new(invitation.token, name="Former Preparer", password=None)
        former.is_demo = True
        former.save(update_fields=["is_demo"])
        members.deactivate(plan, former, by=officer)
