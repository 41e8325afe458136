"""A command's INPUT: files and folders, paired by stem."""

import unicodedata
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from analysis.prosody.errors import InputError


@dataclass(frozen=True)
class Group:
    """The files that share a stem, by kind."""

    stem: str
    files: Mapping[str, Path]


def stem_key(stem: str) -> str:
    """What two stems must share to be paired. Letter case and Unicode form do not count."""
    return unicodedata.normalize("NFC", stem).casefold()


def group_by_stem(
    paths: Iterable[Path | str],
    kinds: Mapping[str, Collection[str]],
    *,
    out: Path | None = None,
    without: Collection[Path] = (),
) -> list[Group]:
    """The files of each kind in `paths`, in order of stem. Finding none is an error.

    `kinds` maps a name for messages to its suffixes, as in `{"audio": AUDIO_SUFFIXES}`. Folders
    are searched to any depth, except hidden ones and `out`. A file given by name, with an
    unknown suffix and no partner, counts as the first kind, so that its content decides.
    The files `without` are passed over.
    """
    given = [Path(path) for path in paths]
    kind_of = {suffix.lower(): kind for kind in reversed(list(kinds)) for suffix in kinds[kind]}
    main = next(iter(kinds))
    found: dict[str, dict[str, Path]] = {}

    def add(file: Path, kind: str) -> None:
        first = found.setdefault(stem_key(file.stem), {}).setdefault(kind, file)
        if first != file and not first.samefile(file):
            raise InputError(
                f"{first} and {file} are both {kind} files named {file.stem}; "
                "rename one or leave it out."
            )

    for file in files_in(given, out):
        if file not in without and (kind := kind_of.get(file.suffix.lower())):
            add(file, kind)
    for path in given:
        if not path.is_dir() and path not in without and stem_key(path.stem) not in found:
            add(path, main)
    if not found:
        where = given[0] if len(given) == 1 else "the input"
        suffixes = ", ".join(sorted(kinds[main]))
        raise InputError(f"There is no {main} file in {where}; give files that end in {suffixes}.")
    return [
        Group(next(files[kind] for kind in kinds if kind in files).stem, files)
        for _, files in sorted(found.items())
    ]


def files_in(paths: Iterable[Path | str], out: Path | None = None) -> Iterator[Path]:
    """The files given, and those in the folders given, except hidden ones and `out`."""
    for path in map(Path, paths):
        if not path.exists():
            raise InputError(f"There is no file or folder {path}; check its name.")
        yield from _walk(path, out) if path.is_dir() else [path]


def prepare_output(out: Path, groups: Collection[Group], suffixes: Collection[str]) -> None:
    """Create the folder `out`, unless a `STEM.suffix` there would overwrite an input."""
    if out.exists() and not out.is_dir():
        raise InputError(f"{out} is a file; give a folder for the output.")
    inputs = {_identity(file) for group in groups for file in group.files.values()}
    for group in groups:
        for suffix in suffixes:
            result = out / f"{group.stem}{suffix}"
            if result.exists() and _identity(result) in inputs:
                raise InputError(
                    f"The output would overwrite the input {result}; choose another output folder."
                )
    out.mkdir(parents=True, exist_ok=True)


def process_each(
    groups: Iterable[Group], work: Callable[[Group], None], report: Callable[[str], None]
) -> None:
    """Do `work` on every group, even after a bad one, and then raise if any was bad.

    The error tells of the first failure. When there are several, each also goes to `report`.
    """
    failures, count = [], 0
    for group in groups:
        count += 1
        try:
            work(group)
        except InputError as error:
            failures.append(f"{group.stem}: {error}")
        except PermissionError as error:
            failures.append(f"{group.stem}: {error.filename} is locked; check its permissions.")
    if len(failures) > 1:
        for failure in failures:
            report(failure)
        raise InputError(f"{len(failures)} of {count} files failed, the first being {failures[0]}")
    if failures:
        raise InputError(failures[0])


def _walk(folder: Path, out: Path | None) -> Iterator[Path]:
    for path in sorted(folder.iterdir()):
        if path.name.startswith(".") or path.name == "__MACOSX":
            continue
        if path.is_file():
            yield path
        elif path.is_dir() and not path.is_symlink():
            is_output = out is not None and path.resolve() == out.resolve()
            if not is_output:
                yield from _walk(path, out)


def _identity(file: Path) -> tuple[int, int]:
    status = file.stat()
    return status.st_dev, status.st_ino
