"""What is measured on each syllable, and contours in long form."""
