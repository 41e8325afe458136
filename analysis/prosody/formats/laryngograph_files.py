"""Which files hold a laryngograph's signal, and whose, as told by their names."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import PurePosixPath

from analysis.prosody.formats.inputs import stem_key

LARYNGOGRAPH_SUFFIXES = frozenset({".egg", ".lx", ".lar"})
# What to do with such files: take F0 from them, leave them out, or take them for speech.
USE, IGNORE, SPEECH = WISHES = ("use", "ignore", "speech")

_SIGNAL = "egg|lx|lar|laryngograph"
_VOICE = "aud|audio|mic|sp|speech|wav"
_FOLDER = re.compile(r"(?i)egg|lar|laryngograph")


def _without(marks: str, stem: str) -> str:
    """The stem less a mark at either end, as in a_EGG or egg-a."""
    bare = re.sub(rf"(?i)(?<=.)[ ._-]+({marks})$", "", stem)
    return bare if bare != stem else re.sub(rf"(?i)^({marks})[ ._-]+(?=.)", "", stem)


def _folders(path: PurePosixPath) -> set[str]:
    return {stem_key(part) for part in path.parent.parts}


def _is_marked(path: PurePosixPath) -> bool:
    return (
        path.suffix.casefold() in LARYNGOGRAPH_SUFFIXES
        or _without(_SIGNAL, path.stem) != path.stem
        or any(map(_FOLDER.fullmatch, path.parent.parts[-2:]))
    )


class Partners:
    """Finds a signal's recording: X or X_AUD for X_EGG, in the nearest folder."""

    def __init__(self, recordings: Iterable[str]) -> None:
        self.by_stem: dict[str, list[str]] = defaultdict(list)
        for each in recordings:
            stem = PurePosixPath(each).stem
            for key in {stem_key(stem), stem_key(_without(_VOICE, stem))}:
                self.by_stem[key].append(each)
        self.folders = {
            folder
            for paths in self.by_stem.values()
            for each in paths
            for folder in _folders(PurePosixPath(each))
        }

    def of(self, signal: str) -> list[str]:
        """The recordings that fit best: none, one, or several that the path cannot tell apart."""
        path = PurePosixPath(signal)
        stem = stem_key(path.stem).removesuffix(".wav")
        keys = dict.fromkeys([stem, _without(_SIGNAL, stem)])

        def fit(recording: str) -> tuple[bool, int, bool]:
            own = PurePosixPath(recording)
            shared = len(_folders(own) & _folders(path))
            return own.parent == path.parent, shared, stem_key(own.stem) in keys

        # A signal in another speaker's folder is not this one's.
        found = {
            each: fit(each)
            for key in keys
            for each in self.by_stem.get(key, ())
            if not (_folders(path) - _folders(PurePosixPath(each))) & self.folders
        }
        return [each for each in found if found[each] == max(found.values())]


def signals_among(paths: Sequence[str], known: Iterable[str] = (), wish: str = USE) -> set[str]:
    """The paths of audio files that are a laryngograph's. `known` are recordings already had.

    A name that may be a word's or a speaker's, as in 07_egg or ma1_lx, also needs its recording.
    """
    suffixed = {p for p in paths if PurePosixPath(p).suffix.casefold() in LARYNGOGRAPH_SUFFIXES}
    if wish == SPEECH or not (marked := {p for p in paths if _is_marked(PurePosixPath(p))}):
        return suffixed
    others = [each for each in known if not _is_marked(PurePosixPath(each))]
    partners = Partners([*others, *(path for path in paths if path not in marked)])
    only_signals = len(marked) == len(paths)

    def is_plain(path: PurePosixPath) -> bool:
        bare = _without("egg|laryngograph", path.stem)
        return bare != path.stem and (only_signals or "EGG" in path.stem.replace(bare, "", 1))

    return suffixed | {p for p in marked if is_plain(PurePosixPath(p)) or partners.of(p)}
