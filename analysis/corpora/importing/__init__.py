"""From uploaded files to recordings and annotations."""
