"""From recordings to resynthesis: the science, its apps and its file commands."""

import toneweb.moved  # noqa: F401
