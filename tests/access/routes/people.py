from portal.people.actions import invitations, members
from portal.people.models import FormerMember
from tests.support.routes import ADMIN, ANYONE, BOTH, OFFICER, OPERATOR, SIGNED_IN, STATE, Who

KEEPERS = ADMIN | OFFICER

ROUTES = {
    "account_login": Who(ANYONE),
    "account_logout": Who(ANYONE),
    "account_inactive": Who(ANYONE),
    "account_reset_password": Who(ANYONE),
    "account_reset_password_done": Who(ANYONE),
    "account_reset_password_from_key": Who(ANYONE),
    "account_reset_password_from_key_done": Who(ANYONE),
    "account_change_password": Who(SIGNED_IN),
    "account_set_password": Who(SIGNED_IN),
    "account_reauthenticate": Who(SIGNED_IN),
    "mfa_authenticate": Who(ANYONE),
    "mfa_reauthenticate": Who(SIGNED_IN),
    "mfa_login_webauthn": Who(ANYONE),
    "mfa_add_webauthn": Who(SIGNED_IN),
    "mfa_reauthenticate_webauthn": Who(SIGNED_IN),
    "people:passkey_challenge": Who(ANYONE),
    "mfa_index": Who(SIGNED_IN),
    "mfa_activate_totp": Who(SIGNED_IN),
    "mfa_generate_recovery_codes": Who(SIGNED_IN),
    "people:account": Who(SIGNED_IN),
    "people:sign_out_elsewhere": Who(SIGNED_IN),
    "people:session": Who(ANYONE),
    "people:signed_in_again": Who(SIGNED_IN),
    "people:invitation": Who(ANYONE),
    "people:setup": Who(ANYONE),
    "people:agencies": Who(OPERATOR),
    "people:agencies_add": Who(OPERATOR),
    "people:agencies_lost_phone": Who(OPERATOR),
    "people:agencies_invite": Who(OPERATOR),
    "people:agencies_revoke": Who(OPERATOR, arguments={"invitation_id": "admin_invitation_id"}),
    "people:settings": Who(ADMIN),
    "people:agency_people": Who(STATE, post=ADMIN),
    "people:plan_people": Who(BOTH, post=KEEPERS),
    "people:person": Who(KEEPERS),
    "people:person_deactivate": Who(KEEPERS),
    "people:person_reset": Who(KEEPERS),
    "people:reactivate": Who(KEEPERS),
    "people:resend": Who(KEEPERS),
    "people:revoke": Who(ADMIN, arguments={"invitation_id": "admin_invitation_id"}),
    "audit:log": Who(STATE),
    "audit:plan_log": Who(OFFICER),
}
# These exist only with a provider or an authenticator. tests/portal/people walks them.
ELSEWHERE = (
    "people:sso_",
    "openid_connect_callback",
    "mfa_deactivate_totp",
    "mfa_remove_webauthn",
    "mfa_view_recovery_codes",
    "mfa_download_recovery_codes",
)


def arguments(world):
    world.submit()
    at_plan = invitations.invite(world.plan, "new@example.org", ["preparer"], by=world.officer)
    at_agency = invitations.invite(world.agency, "next@example.org", ["admin"], by=world.admin)
    leaver = world.add_person("leaver", "preparer", world.plan)
    members.deactivate(world.plan, leaver, by=world.officer)
    return {
        "membership_id": world.preparer.held[0].pk,
        "former_id": FormerMember.objects.get().pk,
        "invitation_id": at_plan.pk,
        "admin_invitation_id": at_agency.pk,
        "token": at_plan.token,
        "uidb36": "1",
        "key": "expired",
    }
