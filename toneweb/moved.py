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
    "analysis.corpora.aligning": "analysis.corpora.processing.aligning",
    "analysis.corpora.api": (
        "analysis.corpora.api.corpus analysis.corpora.api.recording analysis.corpora.api.upload "
        "analysis.corpora.api.base_views"
    ),
    "analysis.corpora.api_editing": (
        "analysis.corpora.api.corpus analysis.corpora.api.recording analysis.corpora.api.upload "
        "analysis.corpora.api.serializers"
    ),
    "analysis.corpora.api_urls": "analysis.corpora.api.urls",
    "analysis.corpora.forms": "analysis.corpora.views.forms",
    "analysis.corpora.loud": "analysis.corpora.processing.pause_detection",
    "analysis.corpora.serializers": "analysis.corpora.api.serializers",
    "analysis.corpora.services": (
        "analysis.corpora.catalogue analysis.corpora.recordings analysis.corpora.speakers "
        "analysis.corpora.uploading"
    ),
    "analysis.corpora.splitting": "analysis.corpora.processing.splitting",
    "analysis.corpora.stages": "analysis.corpora.jobs",
    "analysis.corpora.tracking": "analysis.corpora.processing.pitch_tracking",
    "analysis.corpora.urls": "analysis.corpora.views.urls",
    "analysis.corpora.views.common": "analysis.corpora.views.frame toneweb.pages",
    "analysis.corpora.views.common:PAGE_SIZE": "analysis.corpora.views.corpus:PAGE_SIZE",
    "analysis.corpora.views.corpus": "analysis.corpora.views.speakers",
    "analysis.corpora.views.editing": (
        "analysis.corpora.views.speakers analysis.corpora.views.recording "
        "analysis.corpora.views.corpus"
    ),
    "analysis.corpora.views.editing:speakers": "analysis.corpora.views.speakers:listing",
    "analysis.corpora.window": "analysis.corpora.time_axis",
    "analysis.editor.api": "analysis.editor.api.editor",
    "analysis.editor.api_urls": "analysis.editor.api.urls",
    "analysis.editor.serializers": "analysis.editor.api.serializers",
    "analysis.editor.urls": "analysis.editor.views.urls",
    "analysis.editor.views": "analysis.editor.views.editor",
    "analysis.experiments.api.dashboards:ToneChart": "analysis.measurements.api.tones:ToneChart",
    "analysis.experiments.api.experiments:AnyAccept": "toneweb.api:AnyAccept",
    "analysis.experiments.api.result_serializers": "analysis.measurements.api.serializers",
    "analysis.experiments.api.saved": "analysis.experiments.api.serializers",
    "analysis.experiments.api_urls": "analysis.experiments.api.urls",
    "analysis.experiments.design": "analysis.experiments.running.design",
    "analysis.experiments.downloads": "analysis.experiments.outputs.downloads",
    "analysis.experiments.error_reports": "analysis.experiments.dashboards.error_reports",
    "analysis.experiments.exporting": "analysis.experiments.outputs.exporting",
    "analysis.experiments.forms": "analysis.experiments.views.forms",
    "analysis.experiments.frozen": "analysis.experiments.running.snapshot",
    "analysis.experiments.hum": "analysis.measurements.contour_audio",
    "analysis.experiments.learned": "analysis.experiments.dashboards.learned",
    "analysis.experiments.models:ToneChart": "analysis.measurements.models:ToneChart",
    "analysis.experiments.overlays": "analysis.experiments.dashboards.overlays",
    "analysis.experiments.reports": "analysis.experiments.dashboards.reports",
    "analysis.experiments.saved": (
        "analysis.experiments.saved_models.storing analysis.experiments.saved_models.applying"
    ),
    "analysis.experiments.saved_forms": "analysis.experiments.views.forms",
    "analysis.experiments.services": "analysis.experiments.running.lifecycle",
    "analysis.experiments.steps:measure_tones": "analysis.measurements.steps:measure_tones",
    "analysis.experiments.stimuli": "analysis.experiments.outputs.stimuli",
    "analysis.experiments.summary": "analysis.experiments.running.summary",
    "analysis.experiments.synthesis": "analysis.experiments.running.resynthesis",
    "analysis.experiments.tone_reports": "analysis.measurements.tone_reports",
    "analysis.experiments.tones": "analysis.measurements.tone_cache",
    "analysis.experiments.training": "analysis.experiments.running.training",
    "analysis.experiments.urls": "analysis.experiments.views.urls",
    "analysis.experiments.views.common": "analysis.experiments.views.frame",
    "analysis.experiments.views.tones": "analysis.measurements.views.tones",
    "analysis.studio.api.common": "analysis.corpora.api.base_views",
    "analysis.studio.api_urls": "analysis.studio.api.urls",
    "analysis.studio.files": "analysis.studio.downloads",
    "analysis.studio.serializers": "analysis.studio.api.serializers",
    "analysis.studio.serializers:valid": "toneweb.api:valid",
    "analysis.studio.urls": "analysis.studio.views.urls",
    "analysis.studio.views.common": "analysis.studio.views.paging",
    "analysis.studio.work": "analysis.studio.recording_jobs",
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
