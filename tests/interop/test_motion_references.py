"""How long the arm's motions take, against Ruckig's and TOPP-RA's own answers from PyPI."""

import numpy as np
import pytest
import ruckig
import toppra

from harness.recorded_arm import ACCELERATION, PERIOD_S, VELOCITY, RecordedArm, waypoints

GOALS = [[0.05, 0, 0, 0, 0, 0], [1, 0.5, -0.8, 1.2, 0.6, -2], [0.002, 0, 0, 0, 0, 0]]
ALONG = np.linspace(0, 1, 101)
TURN = 2 * np.pi * ALONG
STILL = 0 * ALONG
EASED = (1 - np.cos(np.pi * ALONG)) / 2
PATHS = [
    np.c_[1.5 * EASED, -EASED, 0.5 * EASED, STILL, STILL, STILL],
    np.c_[0.3 * np.sin(TURN), 0.3 * (1 - np.cos(TURN)), STILL, STILL, STILL, STILL],
    np.c_[0.4 * np.sin(TURN), 0.2 * np.sin(2 * TURN), 0.3 * ALONG, STILL, np.sin(TURN), ALONG],
    np.c_[ALONG, 0.1 * np.sin(4 * TURN), STILL, STILL, STILL, STILL],
]


def moving_s(positions):
    moving = np.flatnonzero(np.abs(np.diff(positions, axis=0)).max(axis=1) > 0)
    return (moving[-1] - moving[0] + 1) * PERIOD_S


def share_of_limit(positions, order, limits):
    return np.abs(np.diff(positions, order, axis=0) / PERIOD_S**order / limits).max()


def ruckig_s(goal, jerk):
    move = ruckig.InputParameter(6)
    move.current_position, move.target_position = [0] * 6, goal
    move.max_velocity, move.max_acceleration, move.max_jerk = VELOCITY, ACCELERATION, jerk
    planned = ruckig.Trajectory(6)
    assert ruckig.Ruckig(6).calculate(move, planned) == ruckig.Result.Working
    return planned.duration


def toppra_s(path):
    limits = [
        toppra.constraint.JointVelocityConstraint(np.c_[-VELOCITY, VELOCITY]),
        toppra.constraint.JointAccelerationConstraint(np.c_[-ACCELERATION, ACCELERATION]),
    ]
    problem = toppra.algorithm.TOPPRA(
        limits,
        toppra.SplineInterpolator(ALONG, path),
        gridpoints=np.linspace(0, 1, 1001),
        parametrizer="ParametrizeConstAccel",
    )
    return problem.compute_trajectory().duration


@pytest.mark.parametrize("limit", [None, 300])
def test_a_jog_takes_as_long_as_ruckig_says(programs, limit):
    settings = "".join(f"limits.joint_{n}.jerk = {limit}\n" for n in range(1, 7) if limit)
    jerk = np.full(6, limit) if limit else ACCELERATION / 0.02
    arm, spans = RecordedArm(programs, settings), []
    for goal in GOALS:
        arm.go_to([0] * 6)
        spans.append(arm.span_of("jog_freespace", position=goal))
    positions = arm.positions()
    for goal, span in zip(GOALS, spans, strict=True):
        expected_s = ruckig_s(goal, jerk)
        assert moving_s(positions[span]) == pytest.approx(expected_s, abs=0.002 + expected_s / 200)
        assert share_of_limit(positions[span], 3, jerk) < 1.001


def test_a_retimed_path_takes_as_long_as_toppra_says(programs):
    arm, spans = RecordedArm(programs), []
    for path in PATHS:
        arm.go_to(path[0].tolist(), then="trajectory")
        hasty = waypoints(0.4 * ALONG, path)
        spans.append(arm.span_of("queue_trajectory", waypoints=hasty, retime=True))
    positions = arm.positions()
    for path, span in zip(PATHS, spans, strict=True):
        assert moving_s(positions[span]) == pytest.approx(toppra_s(path), rel=0.02)
        assert share_of_limit(positions[span], 1, VELOCITY) < 1.001
        assert share_of_limit(positions[span], 2, ACCELERATION) < 1.001
