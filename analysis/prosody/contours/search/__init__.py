"""The searches behind the fits. They load numba, so import them inside functions."""
