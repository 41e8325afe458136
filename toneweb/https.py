"""The settings that follow from TONEWEB_URL, the address at which users find the site."""

import os
from typing import Any
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured


def settings_for(url: str, hosts: list[str]) -> dict[str, Any]:
    if not url.strip():
        return {}
    parts = urlsplit(url.strip().lower())
    if parts.scheme not in ("http", "https") or not parts.hostname or parts.path.strip("/"):
        raise ImproperlyConfigured(
            f"TONEWEB_URL is “{url}”; give a scheme and a host with no path, "
            "such as https://tones.example.org."
        )
    place = parts.netloc.removesuffix(":443" if parts.scheme == "https" else ":80")
    origin = f"{parts.scheme}://{place}"
    host = f"[{parts.hostname}]" if ":" in parts.hostname else parts.hostname
    found = {"SITE_URL": origin, "ALLOWED_HOSTS": [*hosts, host], "CSRF_TRUSTED_ORIGINS": [origin]}
    if parts.scheme == "http":
        return found
    # `serve` speaks no TLS, so there is a proxy; unless it is believed, every request redirects.
    os.environ["TONEWEB_TRUSTED_PROXY"] = os.environ.get("TONEWEB_TRUSTED_PROXY") or "127.0.0.1"
    return found | {
        "SESSION_COOKIE_SECURE": True,
        "CSRF_COOKIE_SECURE": True,
        "SECURE_SSL_REDIRECT": True,
        "SECURE_SSL_HOST": place,
        "SECURE_REDIRECT_EXEMPT": ["^healthz$"],
        "SECURE_HSTS_SECONDS": 180 * 24 * 3600,
        "SECURE_HSTS_INCLUDE_SUBDOMAINS": True,
        "SECURE_HSTS_PRELOAD": True,
    }
