"""The settings for the database and the files that the environment names."""

from importlib.util import find_spec
from pathlib import Path
from typing import Any

import environ


def database(url: str) -> dict[str, Any]:
    if not url.startswith(("postgres", "psql:", "pgsql:", "sqlite:")):
        raise SystemExit("DATABASE_URL must look like postgres://USER:PASSWORD@HOST/NAME.")
    found = environ.Env.db_url_config(url)
    if found["ENGINE"].endswith("postgresql"):
        _need("psycopg", "postgres", "DATABASE_URL")
        found["ENGINE"] = "toneweb.postgresql"
        found.setdefault("OPTIONS", {}).setdefault("connect_timeout", 10)
    return found


def files(place: str, data_folder: Path) -> tuple[Path, dict[str, Any]]:
    """MEDIA_ROOT and STORAGES for a folder, for `s3://BUCKET/PREFIX`, or by default."""
    folder = data_folder / "files"
    storage: dict[str, Any] = {"BACKEND": "toneweb.storage.FolderStorage"}
    if "://" in place:
        bucket, _, prefix = place.removeprefix("s3://").partition("/")
        if not place.startswith("s3://") or not bucket:
            raise SystemExit("TONEWEB_FILES must be a folder, or look like s3://BUCKET/PREFIX.")
        _need("storages", "s3", "A bucket in TONEWEB_FILES")
        options = {"bucket_name": bucket, "location": prefix.strip("/")}
        storage = {"BACKEND": "toneweb.bucket.BucketStorage", "OPTIONS": options}
    elif place:
        folder = Path(place).expanduser().resolve()
    static = {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"}
    return folder, {"default": storage, "staticfiles": static}


def _need(module: str, extra: str, what: str) -> None:
    if not find_spec(module):
        raise SystemExit(f"{what} needs the extra “{extra}”; run pip install '.[{extra}]'.")
