"""What is measured on a corpus with no model: its syllables, and its tone chart."""
