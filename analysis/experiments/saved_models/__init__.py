"""Models outside any experiment, to edit and to apply."""
