"""Syllable boundaries from a sound and its transcript, by a model trained on the corpus."""
