from django.urls import path

from portal.people.views import account, agencies, joining, passkeys, people, sso

app_name = "people"
urlpatterns = [
    path("accounts/", account.account, name="account"),
    path("accounts/sign-out-elsewhere/", account.sign_out_elsewhere, name="sign_out_elsewhere"),
    path("accounts/session/", account.session, name="session"),
    path("accounts/signed-in-again/", account.signed_in_again, name="signed_in_again"),
    path("accounts/invitation/<str:token>/", joining.invitation, name="invitation"),
    path("accounts/setup/<str:token>/", joining.set_up, name="setup"),
    path("accounts/passkeys/challenge/", passkeys.challenge, name="passkey_challenge"),
    path("accounts/sso/", sso.sign_in, name="sso_sign_in"),
    path("accounts/sso/confirm/", sso.confirm, name="sso_confirm"),
    path("accounts/sso/link/", sso.link, name="sso_link"),
    path("agencies/", agencies.all_agencies, name="agencies"),
    path("agencies/new/", agencies.add_agency, name="agencies_add"),
    path("agencies/lost-phone/", agencies.lost_phone, name="agencies_lost_phone"),
    path("agencies/<int:agency_id>/admins/", agencies.invite_admin, name="agencies_invite"),
    path(
        "agencies/invitations/<int:invitation_id>/revoke/",
        agencies.revoke_admin,
        name="agencies_revoke",
    ),
    path("agencies/<int:agency_id>/settings/", agencies.settings, name="settings"),
    path("agencies/<int:agency_id>/people/", people.agency_people, name="agency_people"),
    path("plans/<int:plan_id>/people/", people.plan_people, name="plan_people"),
    path("people/<int:membership_id>/", people.person, name="person"),
    path("people/<int:membership_id>/deactivate/", people.deactivate, name="person_deactivate"),
    path("people/<int:membership_id>/two-step/", people.reset_second_factor, name="person_reset"),
    path("people/former/<int:former_id>/reactivate/", people.reactivate, name="reactivate"),
    path("invitations/<int:invitation_id>/resend/", people.resend, name="resend"),
    path("invitations/<int:invitation_id>/revoke/", people.revoke, name="revoke"),
]
