"""What is measured on a corpus with no model: its tone chart."""
