"""Signal processing and F0 models as plain functions, free of Django."""
