import unicodedata

import pytest

from analysis.prosody.errors import InputError
from analysis.prosody.formats.inputs import group_by_stem, prepare_output

KINDS = {"audio": {".wav", ".flac"}, "labels": {".TextGrid"}}


def touch(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).touch()
    return [folder / name for name in names]


def test_files_pair_across_folders_letter_case_and_unicode_form(tmp_path):
    decomposed = unicodedata.normalize("NFD", "labels/ngã.textgrid")
    audio, labels = touch(tmp_path, "audio/Ngã.WAV", decomposed)
    touch(tmp_path, "audio/._Ngã.WAV", "__MACOSX/x.wav", "notes.txt", "out/Ngã.wav")
    [group] = group_by_stem([tmp_path, audio], KINDS, out=tmp_path / "out")
    assert (group.stem, group.files) == ("Ngã", {"audio": audio, "labels": labels})


def test_a_named_file_of_unknown_suffix_counts_unless_it_has_a_partner(tmp_path):
    groups = group_by_stem(touch(tmp_path, "a.txt", "a.wav", "b.dat"), KINDS)
    assert [group.files["audio"].name for group in groups] == ["a.wav", "b.dat"]


def test_missing_empty_and_ambiguous_input_is_refused(tmp_path):
    with pytest.raises(InputError, match="no file or folder"):
        group_by_stem([tmp_path / "absent"], KINDS)
    with pytest.raises(InputError, match="no audio file"):
        group_by_stem([tmp_path], KINDS)
    touch(tmp_path, "a.wav", "a.flac")
    with pytest.raises(InputError, match="both audio files named a"):
        group_by_stem([tmp_path], KINDS)


def test_output_may_sit_beside_an_input_but_not_replace_it(tmp_path):
    [audio] = touch(tmp_path, "a.wav")
    groups = group_by_stem([tmp_path], KINDS, out=tmp_path)
    prepare_output(tmp_path, groups, [".PitchTier"])
    with pytest.raises(InputError, match="would overwrite"):
        prepare_output(tmp_path, groups, [".wav"])
    with pytest.raises(InputError, match="is a file"):
        prepare_output(audio, groups, [".wav"])
