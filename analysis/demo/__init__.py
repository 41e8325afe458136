"""Synthetic speech, so that toneweb can be tried without recordings."""
