"""Backups: one zip of all rows and files, for either database and either storage."""
