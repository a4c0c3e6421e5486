"""Settings for signing in. `portal.settings` takes in all of them."""

from portal.people.signin import provider_settings

SIGN_IN_APPS = [
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "allauth.usersessions",
    "allauth.socialaccount",
    "allauth.socialaccount.providers.openid_connect",
]
SIGN_IN_MIDDLEWARE = [
    "allauth.account.middleware.AccountMiddleware",
    "portal.people.signin.middleware.SignInMiddleware",
]

AUTHENTICATION_BACKENDS = ["allauth.account.auth_backends.AuthenticationBackend"]
LOGIN_URL = "account_login"
LOGIN_REDIRECT_URL = "home"

IDLE_LIMIT_SECONDS = 30 * 60
IDLE_WARNING_SECONDS = 2 * 60
# However busy, a sign-in ends after this long.
SESSION_COOKIE_AGE = 12 * 60 * 60
SESSION_EXPIRE_AT_BROWSER_CLOSE = True

AUTH_PASSWORD_VALIDATORS = [{"NAME": "portal.people.signin.passwords.HardToGuess"}]
PASSWORD_HASHERS = ["portal.people.signin.hashing.Argon2"]
PASSWORD_RESET_TIMEOUT = 60 * 60
LOCKOUT_TRIES = 5
LOCKOUT_MINUTES = 15

ACCOUNT_ADAPTER = "portal.people.signin.adapters.AccountAdapter"
ACCOUNT_LOGIN_METHODS = {"email"}
ACCOUNT_SIGNUP_FIELDS = ["email*", "password1*"]
ACCOUNT_USER_MODEL_USERNAME_FIELD = None
# An account is made from a mailed invitation, which has already proved the address.
ACCOUNT_EMAIL_VERIFICATION = "none"
ACCOUNT_EMAIL_UNKNOWN_ACCOUNTS = False
ACCOUNT_SESSION_REMEMBER = False
ACCOUNT_LOGOUT_REDIRECT_URL = "account_login"
ACCOUNT_FORMS = {
    "login": "portal.people.signin.forms.SignInForm",
    "change_password": "portal.people.signin.forms.ChangePasswordForm",
    "reset_password": "portal.people.signin.forms.AskForResetForm",
    "reset_password_from_key": "portal.people.signin.forms.ResetPasswordForm",
    "reauthenticate": "portal.people.signin.forms.ConfirmPasswordForm",
}
# The limits by address leave room for a whole office behind one.
ACCOUNT_RATE_LIMITS = {
    "login": "300/m/ip",
    "passkey_challenge": "600/m/ip",
    "login_failed": f"60/m/ip,{LOCKOUT_TRIES}/{LOCKOUT_MINUTES}m/key",
    "reset_password": "20/m/ip,5/h/key",
    "change_password": "10/15m/user",
}

MFA_ADAPTER = "portal.people.signin.adapters.MfaAdapter"
MFA_SUPPORTED_TYPES = ["totp", "webauthn", "recovery_codes"]
MFA_PASSKEY_LOGIN_ENABLED = True
MFA_WEBAUTHN_USER_VERIFICATION = "required"
MFA_RATE_LIMITS = {"webauthn_login": "300/m/ip"}
MFA_ALLOW_UNVERIFIED_EMAIL = True
MFA_TOTP_ISSUER = "MLR Portal"
MFA_TOTP_TOLERANCE = 1
MFA_RECOVERY_CODE_DIGITS = 12
MFA_FORMS = {
    "authenticate": "portal.people.signin.forms.CodeForm",
    "reauthenticate": "portal.people.signin.forms.ConfirmCodeForm",
    "activate_totp": "portal.people.signin.forms.FirstCodeForm",
    "add_webauthn": "portal.people.signin.forms.NewPasskeyForm",
    "login_webauthn": "portal.people.signin.forms.PasskeySignInForm",
    "authenticate_webauthn": "portal.people.signin.forms.PasskeyForm",
    "reauthenticate_webauthn": "portal.people.signin.forms.ConfirmPasskeyForm",
}

SOCIALACCOUNT_ADAPTER = "portal.people.signin.sso.ProviderAdapter"
SOCIALACCOUNT_PROVIDERS = provider_settings.from_environment()
