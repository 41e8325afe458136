"""The science, on arrays and frozen dataclasses. Imports no Django."""
