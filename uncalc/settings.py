"""Django's settings, read from the environment. Importing them writes nothing."""

from datetime import timedelta

import environ
from django.utils.functional import lazy

from uncalc import environment, locations
from uncalc.secret import secret_key

env = environ.Env()

DATA_FOLDER = locations.data_folder()
BACKUP_FOLDER = env.str("UNCALC_BACKUPS", default="")
DEBUG = env.bool("UNCALC_DEBUG", default=False)
SECRET_KEY = env.str("UNCALC_SECRET_KEY", default="") or lazy(secret_key, str)(DATA_FOLDER)
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *env.list("UNCALC_HOSTS", default=[])]

# Where people reach a server. With https, a proxy ends TLS and says so in X-Forwarded-Proto.
PUBLIC_URL = ""
if _address := environment.address(env.str("UNCALC_URL", default="")):
    PUBLIC_URL = _address.geturl()
    ALLOWED_HOSTS.append(_address.netloc.removesuffix(f":{_address.port}"))
    CSRF_TRUSTED_ORIGINS = [PUBLIC_URL]
    if _address.scheme == "https":
        SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
        SECURE_SSL_HOST = _address.netloc
        SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
        SECURE_HSTS_SECONDS = 365 * 24 * 3600
        SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

DATABASES = {"default": environment.database(env.str("DATABASE_URL", default=""), DATA_FOLDER)}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

INSTALLED_APPS = [
    "uncalc",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "axes",
    "bootstrap",
    "crispy_forms",
    "crispy_bootstrap5",
    "django_htmx",
    "django_tasks",
    "django_tasks_db",
]

MIDDLEWARE = [
    "uncalc.views.health.health_check",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "uncalc.views.headers.content_security_policy",
    "uncalc.views.outages.OutageMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "uncalc.views.time_zone.laboratory_time",
    "uncalc.views.access.AccessMiddleware",
]

ROOT_URLCONF = "uncalc.urls"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [locations.TEMPLATES],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
        },
    }
]
CRISPY_ALLOWED_TEMPLATE_PACKS = "bootstrap5"
CRISPY_TEMPLATE_PACK = "bootstrap5"

STATIC_URL = "/static/"
STATICFILES_DIRS = [locations.STATIC]
WHITENOISE_USE_FINDERS = True

AUTH_USER_MODEL = "uncalc.User"
LOGIN_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "sign-in"
SESSION_COOKIE_AGE = 12 * 3600
PASSWORD_RESET_TIMEOUT = 3 * 24 * 3600
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
_RULES = "django.contrib.auth.password_validation"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"{_RULES}.MinimumLengthValidator", "OPTIONS": {"min_length": 12}},
    {
        "NAME": f"{_RULES}.UserAttributeSimilarityValidator",
        "OPTIONS": {"user_attributes": ["username", "name"]},
    },
    {"NAME": f"{_RULES}.CommonPasswordValidator"},
    {"NAME": f"{_RULES}.NumericPasswordValidator"},
]

AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_LOCKOUT_PARAMETERS = ["username"]
AXES_DISABLE_ACCESS_LOG = True
AXES_VERBOSE = False
SILENCED_SYSTEM_CHECKS = [
    "axes.W002",  # Its middleware would replace the page. Each form tells of a lock-out itself.
    "axes.W006",  # An account is locked, not an address: a laboratory's computers often share one.
]

TASKS = {"default": {"BACKEND": "django_tasks_db.DatabaseBackend"}}

# Room for a grid whose series are all at their limit of points.
DATA_UPLOAD_MAX_MEMORY_SIZE = 100 * 1000**2
# And for a form with limits for each of a test method's analytes and series.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000

LANGUAGE_CODE = "en"
USE_I18N = False
# For commands that have no database, and until the laboratory's settings name a zone.
TIME_ZONE = environment.time_zone(env.str("UNCALC_TIME_ZONE", default=""))
FORMAT_MODULE_PATH = "uncalc.formats"

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "handlers": {"console": {"class": "logging.StreamHandler", "level": "ERROR"}},
    "root": {"handlers": ["console"]},
}
