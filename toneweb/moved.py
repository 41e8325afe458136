"""Where the modules and names of earlier releases are now, so that their imports keep working."""

import sys
from collections.abc import Iterator, Sequence
from functools import partial
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import find_spec
from types import ModuleType
from typing import Any

# A module maps to the modules that now hold its names, with spaces between. A name that changed
# maps from `module:name` to `module:name`. Keys are as released; values are always of today.
# A package that moved needs a row for each of its modules.
MOVED: dict[str, str] = {
    # toneweb
    "toneweb.jobs.api": "toneweb.jobs.api.jobs toneweb.jobs.api.serializers",
    "toneweb.jobs.api_urls": "toneweb.jobs.api.urls",
    "toneweb.jobs.urls": "toneweb.jobs.views.urls",
    "toneweb.jobs.views": "toneweb.jobs.views.progress",
    "toneweb.projects.account_api": (
        "toneweb.projects.api.accounts toneweb.projects.api.serializers"
    ),
    "toneweb.projects.account_views": "toneweb.projects.views.accounts",
    "toneweb.projects.api": "toneweb.projects.api.projects toneweb.projects.api.serializers",
    "toneweb.projects.api_urls": "toneweb.projects.api.urls",
    "toneweb.projects.forms": "toneweb.projects.views.forms",
    "toneweb.projects.generics": "toneweb.projects.api.base_views",
    "toneweb.projects.services": "toneweb.projects.lifecycle toneweb.projects.membership",
    "toneweb.projects.urls": "toneweb.projects.views.urls",
    "toneweb.projects.views": "toneweb.projects.views.projects",
    "toneweb.serving.broker": "toneweb.serving.waking",
    "toneweb.serving.crew": "toneweb.serving.worker_pool",
    "toneweb.serving.crew:Crew": "toneweb.serving.worker_pool:WorkerPool",
    "toneweb.writes": "toneweb.write_queue",
    # ---
    # analysis.prosody
    "analysis.prosody.contours.edited": "analysis.prosody.contours.checks",
    "analysis.prosody.contours.fujisaki": "analysis.prosody.contours.fujisaki_fit",
    "analysis.prosody.formats.stacking": "analysis.prosody.formats.overlaps",
    "analysis.prosody.pitch.hum": "analysis.prosody.pitch.hum_removal",
    "analysis.prosody.predictors.shared": "analysis.prosody.predictors.context_models",
    "analysis.prosody.rehearsal": "analysis.prosody.precompile",
    # ---
    # The apps of analysis
    # ---
    # listening
}
_RENAMED_IN = {key.partition(":")[0] for key in MOVED if ":" in key}
_PACKAGES = {key.rsplit(".", up)[0] for key in MOVED for up in range(1, key.count("."))}


def _homes(module: ModuleType) -> Iterator[ModuleType]:
    return map(import_module, MOVED.get(module.__name__, "").split())


def _names(module: ModuleType) -> list[str]:
    """The `__dir__` of a module that has lost names."""
    renamed = [key.partition(":")[2] for key in MOVED if key.startswith(f"{module.__name__}:")]
    return sorted(set(renamed).union(*map(vars, [module, *_homes(module)])))


def _find(module: ModuleType, name: str) -> Any:
    """The `__getattr__` of a module that has lost names."""
    if name == "__all__":
        return [each for each in _names(module) if each[0] != "_"]
    if renamed := MOVED.get(f"{module.__name__}:{name}"):
        home, _, name = renamed.partition(":")
        return getattr(import_module(home), name)
    # `from package import module` asks here first, and must not set off other imports.
    child = f"{module.__name__}.{name}"
    if name[:2] != "__" and not ("__path__" in vars(module) and find_spec(child)):
        for each in _homes(module):
            if name in vars(each):
                return vars(each)[name]
    raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")


class _Remaining(SourceFileLoader):
    """Loads a module that is still there, but has lost names."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        vars(module).update(__getattr__=partial(_find, module), __dir__=partial(_names, module))


class _Importer(Loader):
    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> Any:
        listed = name in MOVED or name in _RENAMED_IN
        if not listed and name not in _PACKAGES:
            return None
        spec = PathFinder.find_spec(name, path)
        if not spec or not spec.origin:
            return ModuleSpec(name, self, is_package=name in _PACKAGES)
        if listed:
            spec.loader = _Remaining(name, spec.origin)
        return spec

    def exec_module(self, module: ModuleType) -> None:
        name = module.__name__
        # A package is never replaced, or its modules would load a second time under old names.
        if name in _RENAMED_IN or name in _PACKAGES or " " in MOVED[name]:
            vars(module).update(__getattr__=partial(_find, module), __dir__=partial(_names, module))
        else:
            sys.modules[name] = import_module(MOVED[name])


sys.meta_path.insert(0, _Importer())
