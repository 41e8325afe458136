"""The searches behind the fits. They load numba, so import them inside functions."""

# The k that a target point may get. Here, it can be read without loading numba.
FITTED_K = (2, 15)
