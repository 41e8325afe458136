"""Numbers, signs and abbreviations as the words that a reader would say."""
