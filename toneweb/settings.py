"""Django settings. What a deployment may change comes from the environment."""

import os
from importlib.util import find_spec
from pathlib import Path

import environ

from toneweb import __version__, backends, data_folder, https

env = environ.Env()

DATA_DIR = data_folder.locate()
os.environ.setdefault("NUMBA_CACHE_DIR", str(data_folder.cache() / "numba"))
os.environ.setdefault("PYTHAINLP_READ_ONLY", "1")
# Work is spread over processes; library threads on top of that only compete.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OMP_NUM_THREADS", "1")

# A wheel keeps templates and static files inside the package, a checkout beside it.
_PACKAGE = Path(__file__).resolve().parent
_ASSETS = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent

DEBUG = env.bool("TONEWEB_DEBUG", default=False)
SECRET_KEY = env.str("TONEWEB_SECRET_KEY", default="") or data_folder.secret(
    DATA_DIR / "secret_key"
)
ALLOWED_HOSTS = env.list("TONEWEB_HOSTS", default=["localhost", "127.0.0.1", "[::1]"])
SITE_URL = ""
globals().update(https.settings_for(env.str("TONEWEB_URL", default=""), ALLOWED_HOSTS))
NEW_LISTENERS = env.int("TONEWEB_NEW_LISTENERS", default=300)

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "rest_framework",
    "rest_framework.authtoken",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "toneweb",
    "toneweb.projects",
    "toneweb.jobs",
    "analysis",
    "analysis.corpora",
    "analysis.measurements",
    "analysis.experiments",
    "analysis.studio",
    "analysis.editor",
    "listening",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "toneweb.middleware.content_security_policy",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "toneweb.faults.Middleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "toneweb.faults.LoginRequired",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "toneweb.middleware.without_nul",
]

ROOT_URLCONF = "toneweb.urls"
FORM_RENDERER = "toneweb.forms.Renderer"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
            "builtins": ["django.templatetags.static", "toneweb.templatetags.toneweb"],
        },
    }
]

if env.str("DATABASE_URL", default=""):
    DATABASES = {"default": backends.database(env.str("DATABASE_URL"))}
else:
    DATABASES = {
        "default": {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA_DIR / "toneweb.sqlite3"}
    }
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # With Django's defaults most concurrent writes fail as "database is locked".
    DATABASES["default"]["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 20,
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
    }
DATABASES["default"].update(CONN_MAX_AGE=300, CONN_HEALTH_CHECKS=True)
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

MEDIA_ROOT, STORAGES = backends.files(env.str("TONEWEB_FILES", default=""), DATA_DIR)
KEEP_FREE_BYTES = env.int("TONEWEB_KEEP_FREE_MB", default=200) * 10**6
DATA_UPLOAD_MAX_NUMBER_FILES = 50_000
# Room for the tiers of an hour-long recording in one request.
DATA_UPLOAD_MAX_MEMORY_SIZE = 32 * 2**20

_plotly = find_spec("plotly")
assert _plotly and _plotly.origin
STATIC_URL = "/static/"
STATICFILES_DIRS = [_ASSETS / "static", ("plotly", Path(_plotly.origin).parent / "package_data")]
WHITENOISE_USE_FINDERS = True

LOGIN_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "sign-in"
PASSWORD_RESET_TIMEOUT = 24 * 3600
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]

TIME_ZONE = "UTC"
USE_TZ = True

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "rest_framework.authentication.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_PARSER_CLASSES": [
        "toneweb.parsers.JSONParser",
        "rest_framework.parsers.FormParser",
        "rest_framework.parsers.MultiPartParser",
    ],
    # The schema describes the routes; OPTIONS would fail on those without a serializer.
    "DEFAULT_METADATA_CLASS": None,
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PAGINATION_CLASS": "toneweb.api.Pagination",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "toneweb.api.exception_handler",
    "URL_FORMAT_OVERRIDE": None,
}
SPECTACULAR_SETTINGS = {
    "TITLE": "toneweb",
    "VERSION": __version__,
    "SERVE_INCLUDE_SCHEMA": False,
    "COMPONENT_SPLIT_REQUEST": True,
    "ENUM_NAME_OVERRIDES": {"TaskKindEnum": "listening.models.kind_choices"},
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SWAGGER_UI_SETTINGS": {"validatorUrl": None},
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "handlers": {"console": {"class": "logging.StreamHandler"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {"django": {"handlers": [], "level": "ERROR"}},
}
