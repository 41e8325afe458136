"""Where the modules and names of earlier releases are now, so that their imports keep working."""

import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

# A module maps to the modules that now hold its names, with spaces between. A name that changed
# maps from `module:name` to `module:name`. Keys are as released; values are always of today.
MOVED: dict[str, str] = {
    # toneweb
    # ---
    # analysis.prosody
    # ---
    # The apps of analysis
    # ---
    # listening
}
_RENAMED_IN = {key.partition(":")[0] for key in MOVED if ":" in key}


def _find(module: ModuleType, name: str) -> Any:
    """The `__getattr__` of a module that has lost names."""
    if renamed := MOVED.get(f"{module.__name__}:{name}"):
        home, _, name = renamed.partition(":")
        return getattr(import_module(home), name)
    # `from package import module` asks here first, and must not set off other imports.
    if name[:2] != "__" and not PathFinder.find_spec(name, getattr(module, "__path__", [])):
        for each in map(import_module, MOVED.get(module.__name__, "").split()):
            if name in vars(each):
                return vars(each)[name]
    raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")


class _Importer(Loader):
    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> Any:
        if name not in MOVED and name not in _RENAMED_IN:
            return None
        spec = PathFinder.find_spec(name, path)
        if not spec or not spec.origin:
            return ModuleSpec(name, self)
        spec.loader, spec.loader_state = self, spec.loader
        return spec

    def exec_module(self, module: ModuleType) -> None:
        name, spec = module.__name__, module.__spec__
        if spec and spec.loader_state:
            module.__loader__ = spec.loader = spec.loader_state
            spec.loader_state.exec_module(module)
        elif name not in _RENAMED_IN and " " not in MOVED[name]:
            sys.modules[name] = import_module(MOVED[name])
            return
        vars(module)["__getattr__"] = partial(_find, module)


sys.meta_path.insert(0, _Importer())
