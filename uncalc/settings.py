"""Django's settings, read from the environment. Importing them writes nothing."""

import environ
from django.utils.functional import lazy

from uncalc import locations
from uncalc.secret import secret_key

env = environ.Env()

DATA_FOLDER = locations.data_folder()
DEBUG = env.bool("UNCALC_DEBUG", default=False)
SECRET_KEY = env.str("UNCALC_SECRET_KEY", default="") or lazy(secret_key, str)(DATA_FOLDER)
ALLOWED_HOSTS = env.list("UNCALC_HOSTS", default=["localhost", "127.0.0.1", "[::1]"])

if env.str("DATABASE_URL", default=""):
    DATABASES = {"default": env.db_url("DATABASE_URL")}
else:
    DATABASES = {
        "default": {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": DATA_FOLDER / "uncalc.sqlite3",
            # A transaction takes the write lock at its start, so writers queue and none fails half-way.
            "OPTIONS": {
                "transaction_mode": "IMMEDIATE",
                "timeout": 60,
                "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL;",
            },
        }
    }
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

INSTALLED_APPS = [
    "uncalc",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "bootstrap",
    "crispy_forms",
    "crispy_bootstrap5",
    "django_htmx",
    "django_tasks",
    "django_tasks_db",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "uncalc.views.headers.content_security_policy",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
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

TASKS = {"default": {"BACKEND": "django_tasks_db.DatabaseBackend"}}

# Room for a grid whose series are all at their limit of points.
DATA_UPLOAD_MAX_MEMORY_SIZE = 100 * 1000**2

LANGUAGE_CODE = "en"
USE_I18N = False
TIME_ZONE = env.str("UNCALC_TIME_ZONE", default="UTC")
FORMAT_MODULE_PATH = "uncalc.formats"

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "handlers": {"console": {"class": "logging.StreamHandler", "level": "ERROR"}},
    "root": {"handlers": ["console"]},
}
