"""From Chinese characters to Mandarin and Cantonese syllables."""
