"""Removes what a tracker makes of creak and noise: octave jumps, stray points and spikes."""

from dataclasses import dataclass

import numpy as np

from analysis.prosody.contour import FRAME_STEP, Contour, Floats

# Semitones from one frame to the next. No larynx moves this fast.
_JUMP = 4.0
# A jump this close to whole octaves, in semitones, is an octave error.
_OCTAVE_TOLERANCE = 3.0
# Seconds. A tracker often loses a frame or two as it jumps; a consonant takes longer.
_CONSONANT = 3.5 * FRAME_STEP
# Frames. A shorter stretch is not trusted against its surroundings.
_SHORT = round(0.05 / FRAME_STEP)
# A short stretch is stray this many semitones, or seconds, from the speech on both sides.
_STRAY, _STRAY_GAP = 8.0, 0.3
# Seconds. Within this time no voice restarts `_LEAP` semitones higher.
_CREAK_GAP, _LEAP = 0.06, 16.0


@dataclass(frozen=True, eq=False)
class Repair:
    contour: Contour
    # The times of the frames that were moved by octaves or removed.
    changed: Floats


def repair(contour: Contour) -> Repair:
    """Join each voiced stretch into one line. The contour must have a point per frame."""
    if not len(contour):
        return Repair(contour, np.empty(0))
    measured = contour.semitones
    semitones, usual = measured.copy(), float(np.median(measured))
    # Views, so that the steps below mend `semitones` in place. NaN removes a frame.
    gaps = np.diff(contour.times)
    cuts = np.flatnonzero(gaps > _CONSONANT)
    runs = np.split(semitones, cuts + 1)
    for run in runs:
        _join(run, usual)
    _remove_ringing(runs, gaps[cuts], usual)
    _remove_strays(runs, np.concatenate([[np.inf], gaps[cuts], [np.inf]]))
    changed = contour.times[semitones != measured]
    for run in runs:
        _flatten_spikes(run)
    kept = ~np.isnan(semitones)
    return Repair(Contour.from_semitones(contour.times[kept], semitones[kept]), changed)


def _join(run: Floats, usual: float) -> None:
    cuts = np.flatnonzero(np.abs(np.diff(run)) > _JUMP) + 1
    if not len(cuts):
        return
    pieces = np.split(run, cuts)
    # Creak can outlast the modal voice beside it, so length alone does not tell which is right.
    trust = [len(piece) * np.exp(-(((piece.mean() - usual) / 8) ** 2)) for piece in pieces]
    anchor = int(np.argmax(trust))
    _extend(pieces[anchor][-1], pieces[anchor + 1 :], usual)
    _extend(pieces[anchor][0], [piece[::-1] for piece in pieces[:anchor][::-1]], usual)


def _extend(edge: float, pieces: list[Floats], usual: float) -> None:
    """Continue a line that ends at `edge` through the pieces that follow."""
    for piece in pieces:
        shift = 12 * round((edge - piece[0]) / 12)
        miss = abs(piece[0] + shift - edge)
        likelier = abs(piece.mean() + shift - usual) <= abs(piece.mean() - usual)
        # Moving a long piece away from the speaker's usual F0 takes a closer fit.
        tolerance = _OCTAVE_TOLERANCE / (1 if likelier or len(piece) < _SHORT else 2)
        if miss <= (tolerance if shift else _JUMP):
            piece += shift
        elif len(piece) < _SHORT or _rings(piece, edge, usual):
            piece[:] = np.nan
            continue
        else:
            # Both sides are speech, as around a glottal stop: part them.
            piece[:2] = np.nan
        edge = piece[-1]


def _rings(piece: Floats, edge: float, usual: float) -> bool:
    """Between the pulses of creak the first formant rings, and passes for a very high F0."""
    return len(piece) < 3 * _SHORT and piece[0] - max(edge, usual) > _STRAY


def _remove_ringing(runs: list[Floats], gaps: Floats, usual: float) -> None:
    """The same where creak has left a few frames unvoiced before the ringing."""
    for before, gap, run in zip(runs, gaps, runs[1:], strict=False):
        voiced = before[~np.isnan(before)]
        if gap <= _CREAK_GAP and len(voiced) and _rings(run, voiced[-1], usual):
            lowest = np.nanmin(run)
            if lowest - voiced[-1] > _LEAP and lowest - usual > _STRAY:
                run[:] = np.nan


def _remove_strays(runs: list[Floats], gaps: Floats) -> None:
    """`gaps` holds the seconds before each run, and after the last."""
    long = np.flatnonzero([len(run) >= _SHORT for run in runs])
    for index, run in enumerate(runs):
        if len(run) < _SHORT and len(long) and not np.isnan(run).all():
            after = int(np.searchsorted(long, index))
            around = np.concatenate([runs[each] for each in long[max(after - 1, 0) : after + 1]])
            alone = min(gaps[index], gaps[index + 1]) > _STRAY_GAP
            if alone or np.fmin.reduce(np.abs(around - np.nanmean(run))) > _STRAY:
                run[:] = np.nan


def _flatten_spikes(run: Floats) -> None:
    """A median of three frames, which leaves rises and falls as they are."""
    if len(run) > 3:
        # An end frame straddles the start or end of voicing. It may carry on the line's slope.
        for end in (run, run[::-1]):
            if (room := 0.5 + 2 * abs(end[1] - end[2])) < abs(end[0] - end[1]):
                end[0] = end[1] + np.copysign(room, end[0] - end[1])
    low, high = np.minimum(run[:-2], run[2:]), np.maximum(run[:-2], run[2:])
    run[1:-1] = np.where(np.isnan(low), run[1:-1], np.clip(run[1:-1], low, high))
