"""Where the modules and names of earlier releases are now, so that their imports keep working."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache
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
    "analysis.prosody.formats.timed_text:WHOLE_SECONDS": (
        "analysis.prosody.formats.medium:WHOLE_SECONDS"
    ),
    "analysis.prosody.formats.stacking": "analysis.prosody.formats.overlaps",
    "analysis.prosody.languages.hanzi": (
        "analysis.prosody.languages.chinese.mandarin analysis.prosody.languages.chinese.cantonese "
        "analysis.prosody.languages.chinese.mandarin_sandhi"
    ),
    "analysis.prosody.pitch.hum": "analysis.prosody.pitch.hum_removal",
    "analysis.prosody.predictors.shared": "analysis.prosody.predictors.context_models",
    "analysis.prosody.rehearsal": "analysis.prosody.precompile",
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
    "analysis.corpora.importing.transcripts:Tables": "analysis.corpora.importing.tables:Tables",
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
    "analysis.editor.serializers:MAX_COLUMNS": "analysis.corpora.api.serializers:MAX_WIDTH",
    "analysis.editor.serializers:SpectrogramQuerySerializer": (
        "analysis.corpora.api.serializers:WindowQuerySerializer"
    ),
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
    "listening.api": "listening.api.tests",
    "listening.api:valid": "listening.released:valid",
    "listening.api_urls": "listening.api.urls",
    "listening.blind": "listening.taking.page_state",
    "listening.builder_api": "listening.api.builder",
    "listening.building": "listening.making.building",
    "listening.dealing": "listening.taking.dealing",
    "listening.drafts": "listening.making.drafts",
    "listening.forms": "listening.views.forms toneweb.forms",
    "listening.from_studio": (
        "listening.making.from_studio listening.views.builder listening.views.forms "
        "listening.api.serializers listening.api.tests"
    ),
    "listening.headphones": "listening.taking.headphones",
    "listening.kinds": "listening.kinds.shared.kind",
    "listening.labels": "listening.making.uploaded_labels",
    "listening.listener_api": (
        "listening.api.listener listening.api.listener_serializers listening.kinds.tone_error.kind"
    ),
    "listening.loudness": "listening.making.loudness",
    "listening.overview": "listening.taking.workload",
    "listening.own_sounds": "listening.making.own_sounds",
    "listening.plans": (
        "listening.making.plans listening.kinds.shared.material "
        "listening.kinds.identification.kind listening.released"
    ),
    "listening.presets": "listening.making.presets",
    "listening.questions": "listening.taking.questions",
    "listening.results.api": "listening.api.results",
    "listening.results.api_urls": "listening.api.urls",
    "listening.results.forms": "listening.results.importing listening.views.forms",
    "listening.results.forms:KINDS": "listening.results.importing:UPLOAD_KINDS",
    "listening.results.identification": "listening.kinds.identification.results",
    "listening.results.marks": "listening.kinds.tone_error.marks",
    "listening.results.raw": "listening.results.raw_answers listening.kinds.tone_error.results",
    "listening.results.raw:marks_csv": "listening.released:marks_csv",
    "listening.results.scales": "listening.released",
    "listening.results.scores": "listening.released listening.kinds.shared.rating_tables",
    "listening.results.sections": "listening.sections",
    "listening.results.sentences": "listening.kinds.tone_error.sentences",
    "listening.results.serializers": (
        "listening.api.result_serializers listening.kinds.identification.kind"
    ),
    "listening.results.tone_details": "listening.kinds.tone_error.details",
    "listening.results.tone_errors": ("listening.kinds.tone_error.results listening.sections"),
    "listening.results.urls": "listening.views.urls",
    "listening.results.views": "listening.views.results",
    "listening.results.views:marked_sentence": "listening.views.results:task_sentence",
    "listening.results.views:tone_errors": "listening.views.results:task_details",
    "listening.serializers": "listening.api.serializers",
    "listening.sessions": "listening.taking.sessions",
    "listening.simulation": "listening.taking.simulation listening.kinds.shared.panel",
    "listening.sources": "listening.making.sources",
    "listening.spoiling": "listening.planted_errors",
    "listening.statements": "listening.taking.session_sql listening.making.item_sql",
    "listening.stats.intervals:t_quantile": "analysis.prosody.statistics:t_quantile",
    "listening.uploads": "listening.making.uploads",
    "listening.urls": "listening.views.urls",
    "listening.wording": "listening.released",
}
_RENAMED_IN = {key.partition(":")[0] for key in MOVED if ":" in key}
_PACKAGES = {key.rsplit(".", up)[0] for key in MOVED for up in range(1, key.count("."))}
_replaced: dict[tuple[ModuleType, str], Any] = {}


def _homes(module: ModuleType) -> Iterator[ModuleType]:
    return map(import_module, MOVED.get(module.__name__, "").split())


@cache
def _home(module: ModuleType, name: str) -> tuple[ModuleType, str]:
    if renamed := MOVED.get(f"{module.__name__}:{name}"):
        home, _, name = renamed.partition(":")
        return import_module(home), name
    # `from package import module` asks here first, and must not set off other imports.
    child = f"{module.__name__}.{name}"
    if name[:2] != "__" and not ("__path__" in vars(module) and find_spec(child)):
        for each in _homes(module):
            if name in vars(each):
                return each, name
    raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")


class _Forwarding(ModuleType):
    """A module that has lost names. They are read and set where they are now."""

    def __dir__(self) -> list[str]:
        renamed = [key.partition(":")[2] for key in MOVED if key.startswith(f"{self.__name__}:")]
        return sorted(set(renamed).union(*map(vars, [self, *_homes(self)])))

    def __getattr__(self, name: str) -> Any:
        if name == "__all__":
            return [each for each in dir(self) if each[0] != "_"]
        return getattr(*_home(self, name))

    def __setattr__(self, name: str, value: Any) -> None:
        if name not in vars(self) or (self, name) in _replaced:
            with suppress(AttributeError):
                _replaced.setdefault((self, name), getattr(*_home(self, name)))
                setattr(*_home(self, name), value)
        super().__setattr__(name, value)

    def __delattr__(self, name: str) -> None:
        super().__delattr__(name)
        # This is how a patch is undone, of a name that a module did not itself hold.
        if (self, name) in _replaced:
            setattr(*_home(self, name), _replaced.pop((self, name)))


class _Remaining(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        module.__class__ = _Forwarding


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
            module.__class__ = _Forwarding
        else:
            sys.modules[name] = import_module(MOVED[name])


sys.meta_path.insert(0, _Importer())
