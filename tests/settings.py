"""The product's settings on a scratch data folder."""

# ruff: noqa: E402

import atexit
import os
import shutil
import tempfile

from tests import services

# The tests must not touch the installation that this shell is set up for.
for name in ("DATABASE_URL", "REDIS_URL", "TONEWEB_FILES"):
    os.environ.pop(name, None)
if services.enabled():
    os.environ["DATABASE_URL"] = f"{os.environ[services.POSTGRES]}/tests_{os.getpid()}"
os.environ["TONEWEB_KEEP_FREE_MB"] = "0"
os.environ["TONEWEB_DATA"] = tempfile.mkdtemp(prefix="toneweb-test-")
atexit.register(shutil.rmtree, os.environ["TONEWEB_DATA"], ignore_errors=True)

from toneweb.settings import *  # noqa: F403
from toneweb.settings import DATA_DIR, DATABASES

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# Spares each test client a scan of all static files.
WHITENOISE_AUTOREFRESH = True

if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # A file, since threads and the live server need connections of their own.
    DATABASES["default"]["TEST"] = {"NAME": DATA_DIR / "test.sqlite3"}
    DATABASES["default"]["OPTIONS"]["init_command"] = (
        "PRAGMA journal_mode=WAL; PRAGMA synchronous=OFF"
    )
