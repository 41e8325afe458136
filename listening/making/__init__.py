"""Making a test: its sounds and tasks, up to publishing."""
