"""F0 tracking, pitch marking and PSOLA."""
