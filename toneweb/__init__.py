"""toneweb: tone-synthesis experiments and listening tests."""

from toneweb import moved  # noqa: F401

__version__ = "0.1.0"
