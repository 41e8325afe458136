"""Audio and label files, in and out."""
