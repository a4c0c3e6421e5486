"""Settings, from the environment. Reading them writes nothing, so calculators need no set-up."""

from pathlib import Path

from portal import environment
from portal.environment import env, whole_number
from portal.operations.settings import *  # noqa: F403
from portal.people.settings import *  # noqa: F403
from portal.people.settings import SIGN_IN_APPS, SIGN_IN_MIDDLEWARE

PACKAGE_DIR = Path(__file__).resolve().parent
# The wheel carries templates and static files inside the package; a checkout has them beside it.
ASSET_DIR = PACKAGE_DIR if (PACKAGE_DIR / "templates").is_dir() else PACKAGE_DIR.parent
DATA_DIR = environment.DATA_DIR
SECRET_KEY_FILE = environment.SECRET_KEY_FILE
REDIS_URL = environment.REDIS_URL

DEBUG = environment.DEBUG
DEMO = environment.DEMO
DEMO_PASSWORD = "demo"
PRODUCTION = environment.PRODUCTION
SECRET_KEY = environment.SECRET_KEY
SECRET_KEY_FALLBACKS = env.list("MLR_OLD_SECRET_KEYS", default=[])
BASE_URL = environment.BASE_URL
ALLOWED_HOSTS = [
    environment.HOST,
    *env.list("MLR_ALLOWED_HOSTS", default=[]),
    *([] if environment.HTTPS else environment.LOOPBACK),
]

# How many proxies of ours stand in front. With none, forwarding headers are not believed.
PROXIES = whole_number("MLR_PROXIES", 1 if environment.HTTPS else 0, least=0)
if PROXIES:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
CSRF_TRUSTED_ORIGINS = [BASE_URL]
if environment.HTTPS:
    SECURE_SSL_REDIRECT = True
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    # The prefix stops a sibling site of the state's domain from setting these cookies.
    SESSION_COOKIE_NAME, CSRF_COOKIE_NAME = "__Host-sessionid", "__Host-csrftoken"

INSTALLED_APPS = [
    "portal",
    "portal.people",
    "portal.audit",
    "portal.api",
    "portal.operations",
    "portal.letterhead",
    "reconciliation",
    "reconciliation.ledgers",
    "reconciliation.statements",
    "mlr",
    "mlr.filings",
    "mlr.filings.bridging",
    "mlr.filings.together",
    "mlr.periods",
    "mlr.periods.rulebooks",
    "mlr.reserves",
    "mlr.review",
    "mlr.remittances",
    "mlr.cms_summary",
    "mlr.record_package",
    "mlr.intake",
    "mlr.national",
    "mlr.notices",
    "mlr.demo",
    "analyses.scenarios",
    "analyses.corridors",
    "analyses.dsh",
    "analyses.prices",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    *SIGN_IN_APPS,
    "bootstrap",
    "crispy_forms",
    "crispy_bootstrap5",
    "django_filters",
    "django_htmx",
]

MIDDLEWARE = [
    "portal.operations.middleware.DoorMiddleware",
    "portal.operations.rates.RateMiddleware",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    *SIGN_IN_MIDDLEWARE,
    "portal.pages.middleware.AccessMiddleware",
]

ROOT_URLCONF = "portal.urls"
WSGI_APPLICATION = "portal.wsgi.application"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSET_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
            "builtins": [
                "portal.templatetags.figures",
                "portal.templatetags.page",
                "django.templatetags.static",
                "crispy_forms.templatetags.crispy_forms_tags",
            ],
        },
    }
]
CRISPY_ALLOWED_TEMPLATE_PACKS = "bootstrap5"
CRISPY_TEMPLATE_PACK = "bootstrap5"

DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSET_DIR / "static"]
WHITENOISE_USE_FINDERS = True

AUTH_USER_MODEL = "portal.User"

API_REQUESTS_PER_MINUTE = env.int("MLR_API_REQUESTS_PER_MINUTE", 300)

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "img-src": ["'self'", "data:"],
        "object-src": ["'none'"],
        "base-uri": ["'none'"],
        "frame-ancestors": ["'none'"],
    }
}

LANGUAGE_CODE = "en-us"
TIME_ZONE = "UTC"
USE_I18N = False
USE_TZ = True
