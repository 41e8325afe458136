"""Statistics on plain arrays of ratings."""
