"""Mail with secret links. Each link is made at sending, so no job row holds one."""

from importlib import import_module

from allauth.account.forms import default_token_generator
from allauth.account.utils import user_pk_to_url_str
from django.conf import settings
from django.urls import reverse
from django.utils import timezone

from portal import jobs, mail
from portal.models import User
from portal.people import sso_provider
from portal.people.models import Invitation
from portal.templatetags.figures import moment


@jobs.task("Send an invitation", max_attempts=mail.ATTEMPTS)
def send_invitation(run: jobs.Run, invitation_id: int, nonce: str) -> None:
    invitation = Invitation.objects.get(pk=invitation_id)
    if invitation.nonce != nonce or invitation.status != Invitation.Status.OPEN:
        return
    with timezone.override(invitation.agency.zone):
        expires = moment(invitation.expires_at)
    values = {
        "by": str(invitation.invited_by),
        "place": str(invitation.place),
        "agency": str(invitation.agency),
        "roles": invitation.role_names,
        "expires": expires,
        "path": invitation.get_absolute_url(),
    }
    mail.deliver(run, "people/mail/invitation.txt", invitation.email, values)


@jobs.task("Send a password reset", max_attempts=mail.ATTEMPTS)
def send_password_reset(run: jobs.Run, user_id: int) -> None:
    user = User.objects.get(pk=user_id)
    if sso_provider.is_only_way_in(user):
        # A password would outlive their removal at the sso_provider.
        mail.deliver(
            run, "people/mail/no_password.txt", user.email, {"provider": sso_provider.name()}
        )
        return
    parts = {"uidb36": user_pk_to_url_str(user), "key": default_token_generator.make_token(user)}
    values: dict[str, str | int] = {
        "path": reverse("account_reset_password_from_key", kwargs=parts),
        "minutes": settings.PASSWORD_RESET_TIMEOUT // 60,
    }
    mail.deliver(run, "people/mail/password_reset.txt", user.email, values)


@jobs.task("Clear ended sign-ins")
def clear_sessions(run: jobs.Run) -> None:
    import_module(settings.SESSION_ENGINE).SessionStore.clear_expired()
