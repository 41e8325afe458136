"""What the paths of an upload say: who speaks, and which labels belong to which audio."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import count, takewhile
from pathlib import PurePosixPath

from analysis.prosody.formats.inputs import stem_key
from toneweb.responses import file_name

# Folders that sort files by kind or occasion, and so name no speaker.
_GENERIC = re.compile(
    r"(audio|wav|wave|flac|mp3|sound|speech|recording|clip|data|file|corpus|textgrid|label|lab"
    r"|annotation|syllable|phone|text|txt|transcript|transcription|pitch|pitchtier|f0|mark"
    r"|pointprocess|train|test|dev|session|take|block|part|batch)s?[ _-]?\d*(k|khz)?"
)
MAX_NAME = 200


def stem(path: str) -> str:
    name = PurePosixPath(path).stem
    # Some tools keep the audio's suffix, as in a.wav.TextGrid.
    return re.sub(r"(?i)(?<=.)\.(wav|flac|mp3|m4a|audacity)$", "", name).strip() or "_"


def folders(path: str) -> tuple[str, ...]:
    """The folders that may name a speaker. A zip is not one."""
    parts = (part.strip() for part in path.split("/")[:-1])
    return tuple(
        part
        for part in parts
        if not _GENERIC.fullmatch(part.casefold()) and not part.casefold().endswith(".zip")
    )


def speakers(paths: Sequence[str], default: str) -> list[str]:
    """Each audio file's speaker: its folders, less those that all the files share."""
    places = [folders(path) for path in paths]
    archives = [_archive(path) for path in paths]
    if len(set(archives) - {()}) > 1:
        places = [place or archive for place, archive in zip(places, archives, strict=True)]
    shared = len(list(takewhile(lambda level: len(set(level)) == 1, zip(*places, strict=False))))
    return ["/".join(place[shared:] or place[-1:])[-MAX_NAME:] or default for place in places]


def _archive(path: str) -> tuple[str, ...]:
    found = re.search(r"(?i)([^/]+)\.zip/", path)
    return folders(f"{found[1]}/_") if found else ()


@dataclass(frozen=True)
class Known:
    """A recording that the corpus has."""

    name: str
    source: str
    speaker: str
    annotated: bool = False


def names(paths: Sequence[str], voices: Sequence[str], known: Iterable[Known]) -> list[str]:
    """A recording name for each audio file: its stem, after its folder where stems repeat.

    A file that takes the place of a known recording gets that recording's name.
    """
    known = list(known)
    taken = {stem_key(each.name) for each in known}
    placed = {(each.speaker, stem_key(stem(each.source))): each.name for each in known}
    exact = {(each.speaker, each.source): each.name for each in known}
    counts = Counter(stem_key(stem(path)) for path in paths)
    own = Counter((voice, stem_key(stem(path))) for path, voice in zip(paths, voices, strict=True))
    result = []
    for path, voice in zip(paths, voices, strict=True):
        name = stem(path)[:MAX_NAME]
        place = (voice, stem_key(stem(path)))
        if same := exact.get((voice, path)) or (own[place] == 1 and placed.get(place)):
            result.append(same)
            continue
        loose = not folders(path) and own[place] == 1
        if (counts[place[1]] > 1 and not loose) or stem_key(name) in taken:
            prefix = voice if own[place] == 1 else PurePosixPath(path).parent.name
            name = f"{prefix.replace('/', '_')[-40:]}_{name}" if prefix else name
        result.append(claim(name, taken))
    return result


def claim(name: str, taken: set[str]) -> str:
    """`name`, numbered if its key is among those `taken`, to which it is then added."""
    numbered = (f"{name}_{number}" if number > 1 else name for number in count(1))
    free = next(each for each in numbered if stem_key(each) not in taken)
    taken.add(stem_key(free))
    return free


class Pairing:
    """Finds a label file's recording by stem, and by folder where stems repeat."""

    def __init__(self, known: Iterable[Known], audio_paths: Iterable[str]) -> None:
        """`audio_paths` includes files that failed, whose labels must go to nobody else."""
        self.by_stem: Mapping[str, list[Known]] = defaultdict(list)
        places = {(stem_key(stem(path)), folders(path)) for path in audio_paths}
        self.audio_folders = {stem_key(folder) for _, own in places for folder in own}
        self.repeats = Counter(key for key, _ in places)
        for each in known:
            for key in {stem_key(stem(each.source)), stem_key(file_name(each.name))}:
                self.by_stem[key].append(each)

    def candidates(self, path: str) -> list[Known]:
        """The recordings that fit best: none, one, or several that the path cannot tell apart."""
        fitting = [each for each in self.by_stem[stem_key(stem(path))] if self._fits(path, each)]
        best = max((closeness(path, each.source, each.speaker) for each in fitting), default=0)
        nearest = [each for each in fitting if closeness(path, each.source, each.speaker) == best]
        # labels/1.TextGrid is for audio/1.wav, and not for other/1.wav beside it.
        return [
            each for each in nearest if folder_keys(each.source) == folder_keys(path)
        ] or nearest

    def _fits(self, path: str, recording: Known) -> bool:
        ours, theirs = folder_keys(path), folder_keys(recording.source)
        speaker = folder_keys(f"{recording.speaker}/")
        strange = ours - theirs - speaker
        if strange & self.audio_folders:
            return False
        if not strange or theirs <= ours or (speaker and speaker <= ours):
            return True
        # B may be a folder of labels for A/1.wav, or a speaker whose audio is yet to come.
        return not recording.annotated and self.repeats[stem_key(stem(path))] < 2


def closeness(path: str, source: str, speaker: str) -> int:
    """How many of a label file's folders are also its recording's."""

    def parts(text: str) -> set[str]:
        return {stem_key(part).removesuffix(".zip") for part in text.split("/")[:-1]}

    return len(parts(path) & (parts(source) | {stem_key(speaker)}))


def folder_keys(path: str) -> set[str]:
    return {stem_key(folder) for folder in folders(path)}
