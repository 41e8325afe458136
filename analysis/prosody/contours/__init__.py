"""Curves that describe F0, and their fitting."""
