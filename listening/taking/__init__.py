"""Taking a test: who hears what, what their page is told, and their answers."""
