"""Correcting tiers, F0 and pitch marks by hand, and recording in the browser."""
