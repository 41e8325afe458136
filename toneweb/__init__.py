"""toneweb: tone-synthesis experiments and listening tests."""

__version__ = "0.1.0"
