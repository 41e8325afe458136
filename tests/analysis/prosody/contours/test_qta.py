from itertools import pairwise

import numpy as np
from pytest import approx
from scipy.integrate import solve_ivp

from analysis.prosody.contours import qta

TARGETS = np.array([(20.0, 3.0, 12.0), (-60.0, 9.0, 25.0), (5.0, -4.0, 8.0)])


def test_the_curve_solves_the_third_order_system():
    (m, b, rate), start = TARGETS[1], [2.0, 30.0, -400.0]

    def system(t, state):
        level, velocity, acceleration = state - [m * t + b, m, 0]
        jerk = -3 * rate * acceleration - 3 * rate**2 * velocity - rate**3 * level
        return [state[1], state[2], jerk]

    times = np.linspace(0, 0.3, 20)
    solved = solve_ivp(system, (0, 0.3), start, t_eval=times, rtol=1e-10, atol=1e-10).y
    assert qta.state_at(TARGETS[1], start, times) == approx(solved, abs=1e-5)
    assert qta.level_at(TARGETS[1], start, times) == approx(solved[0], abs=1e-7)


def test_level_velocity_and_acceleration_are_continuous_across_syllables():
    durations, step = np.array([0.12, 0.09, 0.2]), 1e-6
    states = qta.onset_states(TARGETS.T, durations, np.ones(3), np.array([True, False, False]))

    def measured(index, time):
        times = time + step * np.array([-1, 0, 1])
        before, at, after = qta.level_at(TARGETS[index], states[:, index], times)
        return at, (after - before) / (2 * step), (after - 2 * at + before) / step**2

    for left, right in pairwise(range(3)):
        assert abs(measured(left, durations[left])[2]) > 10
        assert measured(left, durations[left]) == approx(measured(right, 0), rel=1e-3)


def test_f0_restarts_after_a_pause_and_carries_on_over_a_short_gap():
    spans = [(0.0, 0.2), (0.22, 0.4), (0.5, 0.7)]
    contour = qta.synthesise(spans, TARGETS, [1.0, 20.0, -3.0])
    carried = qta.level_at(TARGETS[0], (1, 0, 0), 0.2)
    assert contour.semitones_at([0.0, 0.22, 0.5]) == approx([1.0, carried, -3.0])


def test_frames_are_5_ms_apart_and_reach_every_syllable():
    times, owners = qta.frames([(0.1, 0.112), (0.112, 0.114), (0.114, 0.125)])
    assert times == approx([0.1, 0.105, 0.11, 0.113, 0.115, 0.12])
    assert owners.tolist() == [0, 0, 0, 1, 2, 2]


def test_no_syllables_give_an_empty_contour():
    assert len(qta.synthesise([], [], 0.0)) == 0
