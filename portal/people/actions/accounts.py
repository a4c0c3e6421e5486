"""Changes to an account itself, which hold at every place where its owner works."""

from allauth.mfa.models import Authenticator
from django.db import transaction

from portal.errors import Refused
from portal.models import User
from portal.people import account_events, places, sessions


@transaction.atomic
def rename(user: User, name: str) -> None:
    old = user.name
    if name != old:
        user.name = name
        user.save(update_fields=["name"])
        account_events.note(user, "renamed", f"Changed their name from {old} to {name}", by=user)


def set_password(user: User, password: str) -> None:
    """Django then ends the sign-ins that were made with the old one."""
    user.set_password(password)
    with transaction.atomic():
        user.save(update_fields=["password"])
        alert = "The password of your account was changed."
        account_events.note(
            user, "password_changed", "Changed their password", by=user, alert=alert
        )


@transaction.atomic
def sign_out_elsewhere(user: User, session_key: str | None) -> None:
    sessions.end_all(user, but=session_key)
    account_events.note(user, "signed_out_elsewhere", "Signed out of all other browsers", by=user)


def reset_obstacle(person: User, by: User) -> str | None:
    """Why `by` may not remove the person's second factor.

    It guards every role that they hold, so it takes someone who looks after all of them.
    """
    if person == by:
        return "Change your own two-step sign-in on your account page."
    if by.is_operator:
        return None
    held = list(person.memberships.all())
    if person.is_operator:
        return f"{person} operates this installation. The command `account` resets theirs."
    if not held or any(not by.roles_in(each.scope) & places.KEEPERS for each in held):
        return (
            f"{person} also has a role that you do not look after. "
            "Ask the operator of this installation to do it."
        )
    return None


@transaction.atomic
def reset_second_factor(person: User, *, by: User | None) -> None:
    """For a lost phone. It gives nobody a way in: the password is still needed.

    `by` is None from the command line.
    """
    if by and (obstacle := reset_obstacle(person, by)):
        raise Refused(obstacle)
    if not Authenticator.objects.filter(user=person).delete()[0]:
        raise Refused(f"{person} does not have two-step sign-in on.")
    sessions.end_all(person)
    account_events.note(
        person,
        "mfa_reset",
        f"Reset the two-step sign-in of {person}",
        by=by,
        alert=f"{by or 'The operator'} reset your two-step sign-in. Sign in, and set it up again.",
    )


@transaction.atomic
def set_operator(person: User, is_operator: bool) -> None:
    if person.is_operator == is_operator:
        return
    others = User.objects.select_for_update().filter(is_operator=True)
    if not is_operator and len(others) == 1:
        raise Refused(f"{person} is the only operator. Make someone else an operator first.")
    person.is_operator = is_operator
    person.save(update_fields=["is_operator"])
    verb = "now" if is_operator else "no longer"
    alert = f"You are {verb} an operator of this installation."
    account_events.note(person, "operator_changed", f"{person} is {verb} an operator", alert=alert)
