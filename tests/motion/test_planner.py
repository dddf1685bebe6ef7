import dataclasses
import itertools
import math
import random

import pytest
from pytest import approx

from heliodon.machine.loading import load_rig
from heliodon.motion.planner import CORNER_S, plan_glide, plan_move
from heliodon.motion.segment import Segment, brake, duration_s

AXES = load_rig("heliodon").axes


def mismatched_axes(chance):
    return [
        dataclasses.replace(
            axis,
            speed=axis.speed * chance.uniform(0.2, 2),
            acceleration=axis.acceleration * 10 ** chance.uniform(-1, 1),
        )
        for axis in AXES
    ]


def anywhere(chance):
    return tuple(chance.randint(*axis.travel_steps) for axis in AXES)


def rates(segment, lead_hz):
    return [
        lead_hz * (b - a) / segment.lead_steps
        for a, b in zip(segment.start, segment.target, strict=True)
    ]


def assert_within_limits(axes, path):
    for segment in path:
        speeds = rates(segment, segment.cruise_hz)
        gains = rates(segment, segment.acceleration_hz_s)
        for axis, speed, gain in zip(axes, speeds, gains, strict=True):
            assert abs(speed) <= axis.speed_hz * 1.000001
            assert abs(gain) <= axis.acceleration_hz_s * 1.000001
        room = 2 * segment.acceleration_hz_s * segment.lead_steps
        assert abs(segment.entry_hz**2 - segment.exit_hz**2) <= room * 1.000001
    assert all(a.target == b.start for a, b in itertools.pairwise(path))
    leaving = [[0] * 3, *(rates(segment, segment.exit_hz) for segment in path)]
    entering = [*(rates(segment, segment.entry_hz) for segment in path), [0] * 3]
    whole_step_slack_hz = 2 / min(segment.duration_s for segment in path)
    for before, after in zip(leaving, entering, strict=True):
        for axis, a, b in zip(axes, before, after, strict=True):
            assert abs(b - a) <= axis.acceleration_hz_s * CORNER_S + whole_step_slack_hz


def least_time_s(axis, steps):
    distance, v, a = abs(axis.value(steps)), axis.speed, axis.acceleration
    return distance / v + v / a if distance > v * v / a else 2 * math.sqrt(distance / a)


@pytest.mark.parametrize("matched", [True, False])
def test_moves_are_within_limits_and_near_the_least_time(matched):
    chance = random.Random(1)
    for _ in range(200):
        axes = AXES if matched else mismatched_axes(chance)
        start, far = anywhere(chance), anywhere(chance)
        share = 10 ** chance.uniform(-3, 0)
        target = tuple(round(a + (b - a) * share) for a, b in zip(start, far, strict=True))
        path = plan_move(axes, start, target)
        assert (path[0].start, path[-1].target) == (start, target)
        assert_within_limits(axes, path)
        least_s = max(least_time_s(x, b - a) for x, a, b in zip(axes, start, target, strict=True))
        assert 0.9 <= duration_s(path) / least_s <= 1.05


def test_axes_start_and_arrive_together():
    (segment,) = plan_move(AXES, (0, 0, 0), (1000, -400, 20000))
    assert segment.position(segment.progress_steps(segment.duration_s / 2)) == (500, -200, 10000)


def test_a_glide_does_not_stop_between_points_and_keeps_time():
    points = [((0, 100 * n, round(3000 * math.sin(n / 30))), 0.2) for n in range(1, 101)]
    path = plan_glide(AXES, (0, 0, 0), points)
    assert min(segment.exit_hz for segment in path[:-1]) > 400
    assert duration_s(path) == approx(20, rel=0.02)


def test_jagged_glides_are_within_limits_and_can_brake_anywhere():
    chance = random.Random(2)
    for _ in range(100):
        axes, point, points = mismatched_axes(chance), (0, 0, 0), []
        for _ in range(12):
            point = tuple(steps + chance.randint(-100, 600) for steps in point)
            points.append((point, chance.choice([0, 0.1])))
        path = plan_glide(axes, (0, 0, 0), points)
        assert_within_limits(axes, path)
        rest = path[chance.randrange(12) :]
        time_s = rest[0].duration_s * chance.uniform(0.1, 0.9)
        stop = brake(rest, rest[0].progress_steps(time_s), rest[0].speed_hz(time_s))
        assert stop[-1].exit_hz == 0
        assert duration_s(stop) <= duration_s(rest) - time_s + 0.01


def test_braking_takes_v_squared_over_2a():
    (stop,) = brake([Segment((0,), (10000,), 0, 1000, 0, 2000)], 3000, 1000)
    assert (stop.start, stop.target, stop.duration_s) == ((3000,), (3250,), approx(0.5))


@pytest.mark.parametrize(("progress_steps", "ends"), [(300, [550]), (900, [1000, 1150])])
def test_braking_in_a_glide_takes_the_same_distance_across_a_join(progress_steps, ends):
    glide = [
        Segment((0,), (1000,), 1000, 1000, 1000, 2000),
        Segment((1000,), (9000,), 1000, 1000, 0, 2000),
    ]
    stop = brake(glide, progress_steps, 1000)
    assert [segment.target[0] for segment in stop] == approx(ends, abs=1)
    assert duration_s(stop) == approx(0.5, abs=0.02)
