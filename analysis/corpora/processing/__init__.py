"""What workers do to recordings: track F0, align transcripts, split at pauses."""
