"""Accounts, projects and their members."""
