"""Runs the web server, the broker and the workers, and says whether they are up."""
