"""Signal processing and F0 models as plain functions, free of Django."""

import lazy_loader

# The names are those in __init__.pyi. Each one's module is imported when it is first used.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
