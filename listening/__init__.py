"""Listening tests: making one, taking it, and its results."""

import toneweb.moved  # noqa: F401
