#include <cmath>

#include "rig.hpp"

namespace tactus::core {
namespace {

using namespace command;

/// A straight line for joints a and b, which begins and ends at full speed.
std::vector<Waypoint> ramp(double from, double to, double duration_s, int segments = 50) {
  std::vector<Waypoint> waypoints;
  for (int i = 0; i <= segments; ++i) {
    const double position = from + (to - from) * i / segments;
    waypoints.push_back({duration_s * i / segments, {position, -position / 2, 0}});
  }
  return waypoints;
}

class Trajectories : public testing::TestWithParam<Takes>, public Rig {
 protected:
  Trajectories() : Rig(test_arm(GetParam())) { set_mode(CommandMode::trajectory); }

  Result refusal_of(std::vector<Waypoint> waypoints) {
    Result result;
    queue(std::move(waypoints), true, &result);
    return result;
  }
};

INSTANTIATE_TEST_SUITE_P(OnJoints, Trajectories,
                         testing::Values(Takes::position, Takes::velocity, Takes::both));

TEST_P(Trajectories, ALegalOneKeepsItsTimesAndVelocities) {
  const Future end = queue({{0, {0, 0, 0}}, {1, {0.3, 0, 0}, {0.5, 0, 0}}, {2, {0.6, 0, 0}}});
  step(999);
  EXPECT_NEAR(plant.position[0], 0.3, 1e-9);
  EXPECT_NEAR(plant.velocity[0], 0.5, 1e-3);
  EXPECT_NEAR(state().trajectory_time_s, 1, 1e-9);
  step(5);
  EXPECT_EQ(state().trajectory_current_waypoint, 1U);
  EXPECT_NEAR(step_until([&] { return end->has_value(); }), 997, 2);
  EXPECT_THAT(**end, is_done());
  EXPECT_FALSE(has(flag::trajectory_running));
  EXPECT_EQ(state().command_mode, CommandMode::trajectory);
}

TEST_P(Trajectories, ARampAtFullSpeedIsEasedAlongItsOwnPath) {
  const Future end = queue(ramp(0, 1, 1));
  const int cycles = step_until([&] {
    EXPECT_NEAR(plant.position[0], -2 * plant.position[1], 1e-9);
    EXPECT_GE(plant.velocity[0], -1e-9);
    return end->has_value();
  });
  EXPECT_NEAR(cycles, 1100, 10);
  EXPECT_THAT(state().joint_position, is_near({1, -0.5, 0}));
}

TEST_P(Trajectories, SparseWaypointsDoNotSwingPastADwell) {
  const Future end = queue({{0, {0, 0, 0}}, {1, {0, 0, 0}}, {2.2, {1, 0.5, 0}}, {3, {1, 0.5, 0}}});
  step_until([&] {
    EXPECT_THAT(plant.position[1], testing::AllOf(testing::Ge(-1e-9), testing::Le(0.5 + 1e-9)));
    return end->has_value();
  });
  EXPECT_THAT(**end, is_done());
}

TEST_P(Trajectories, AStartSlightlyOffIsLedIntoAndOneFarOffIsRefused) {
  EXPECT_THAT(refusal_of(ramp(0.1, 0.2, 1)),
              is_refused(Cause::invalid_argument, "0.1 rad from the trajectory's start"));
  EXPECT_THAT(await(queue(ramp(0.08, 0.2, 0.3))), is_done());
  EXPECT_THAT(state().joint_position, is_near({0.2, -0.1, 0}));
}

TEST_P(Trajectories, QueuedOnesWaitToBeStartedAndContinueFromTheirPredecessor) {
  Result first;
  const Future first_end = queue(ramp(0, 0.3, 0.4), false, &first);
  const Future second_end = queue(ramp(0.3, 0.1, 0.4));
  step(100);
  EXPECT_TRUE(at_rest());
  EXPECT_TRUE(has(flag::trajectory_running));
  call(StartTrajectory{static_cast<TrajectoryId>(first.value.integer())});
  EXPECT_THAT(await(first_end), is_done());
  EXPECT_THAT(await(second_end), is_done());
  EXPECT_NEAR(plant.position[0], 0.1, 1e-9);
}

TEST_P(Trajectories, CancellingTakesThoseBehindAndAnEndedOneIsHarmless) {
  Result second;
  const Future first_end = queue(ramp(0, 0.3, 0.4));
  const Future second_end = queue(ramp(0.3, 0.6, 0.4), true, &second);
  const Future third_end = queue(ramp(0.6, 0.9, 0.4));
  const auto id = static_cast<TrajectoryId>(second.value.integer());
  call(CancelTrajectory{id});
  EXPECT_THAT(**second_end, is_aborted(Cause::stopped, "cancelled"));
  EXPECT_THAT(**third_end, is_aborted(Cause::stopped, "cancelled"));
  EXPECT_THAT(call(CancelTrajectory{id, true}), is_done());
  EXPECT_THAT(await(first_end), is_done());
}

TEST_P(Trajectories, AbortingHaltsTheRobot) {
  Result queued;
  const Future end = queue(ramp(0, 0.9, 1), true, &queued);
  step(300);
  call(CancelTrajectory{static_cast<TrajectoryId>(queued.value.integer()), true});
  EXPECT_THAT(**end, is_aborted(Cause::stopped, "halted"));
  EXPECT_EQ(state().command_mode, CommandMode::halt);
}

TEST_P(Trajectories, ATrackingErrorFailsItAndDropsTheQueue) {
  plant.gain = 0;
  const Future first = queue(ramp(0, 0.9, 1));
  const Future second = queue(ramp(0.9, 0, 1));
  EXPECT_THAT(await(first), is_aborted(Cause::failed, "tracking error: joint 'a'"));
  EXPECT_THAT(**second, is_aborted(Cause::stopped, "ahead of it failed"));
  step_until([&] { return at_rest(); });
}

TEST_P(Trajectories, AWaypointsTolerancesAreChecked) {
  std::vector<Waypoint> waypoints = ramp(0, 0.1, 0.4, 4);
  waypoints[2].position_tolerance = waypoints[2].velocity_tolerance = {1e-6, 0, 0};
  EXPECT_THAT(await(queue(waypoints)), is_done());
  EXPECT_THAT(await(queue(ramp(0.1, 0, 0.2))), is_done());

  plant.gain = 0;
  EXPECT_THAT(await(queue(waypoints)), is_aborted(Cause::failed, "a waypoint's position"));
  step_until([&] { return at_rest(); });
  waypoints[2].position_tolerance = {};
  EXPECT_THAT(await(queue(waypoints)), is_aborted(Cause::failed, "a waypoint's velocity"));
}

TEST_P(Trajectories, SpeedRatioIsSampledAtSubmission) {
  call(SetSpeedRatio{2});
  EXPECT_THAT(refusal_of(ramp(0, 0.9, 1)), is_refused(Cause::invalid_argument, "at speed_ratio 2"));
  queue(ramp(0, 0.2, 1));
  call(SetSpeedRatio{0.1});
  step(200);
  EXPECT_EQ(state().trajectory_max_time_s, 0.5);
  EXPECT_NEAR(plant.velocity[0], 0.4, 1e-6);
}

TEST_P(Trajectories, WrongOnesAreRefusedWithTheirCause) {
  const auto wrong = [](const char* words) { return is_refused(Cause::invalid_argument, words); };
  const Waypoint start{0, {0, 0, 0}};
  EXPECT_THAT(refusal_of({}), wrong("0 waypoints"));
  EXPECT_THAT(refusal_of({{-0.1, {0, 0, 0}}, {1, {0, 0, 0}}}),
              wrong("waypoint 0: its time is -0.1"));
  EXPECT_THAT(refusal_of({{0.1, {0.5, 0, 0}}}), wrong("from the robot to waypoint 0"));
  EXPECT_THAT(call(QueueTrajectory{{"a", "a"}, {{0, {0, 0}}}}), wrong("once each"));
  EXPECT_THAT(refusal_of({start, start}), wrong("waypoint 1: its time"));
  EXPECT_THAT(refusal_of({start, {std::nan(""), {0, 0, 0}}}), wrong("its time is nan"));
  EXPECT_THAT(refusal_of({start, {1, {0, 0}}}), wrong("has 2 values"));
  EXPECT_THAT(refusal_of({start, {9, {0, 2, 0}}}), wrong("joint 'b' is 2"));
  EXPECT_THAT(refusal_of({start, {0.1, {0.5, 0, 0}}}), wrong("mean velocity of joint 'a' is 5"));
  EXPECT_THAT(refusal_of({{0, {0, 0, 0}, {1, 0, 0}}, {9, {0, 0, 0}, {-1, 0, 0}}}),
              wrong("out of its range"));
  EXPECT_THAT(call(QueueTrajectory{{"a", "b", "x"}, ramp(0, 0.1, 1)}), wrong("joint_names"));
}

TEST_P(Trajectories, JointNamesMayComeInAnyOrder) {
  call(QueueTrajectory{{"c", "a", "b"}, ramp(0, 0.1, 0.2)});
  step(400);
  EXPECT_THAT(state().joint_position, is_near({-0.05, 0, 0.1}));
}

TEST_P(Trajectories, AClientCannotWidenTheStartTolerance) {
  std::vector<Waypoint> waypoints = ramp(0.5, 0.6, 1);
  waypoints[0].position_tolerance = {9, 9, 9};
  EXPECT_THAT(refusal_of(waypoints), is_refused(Cause::invalid_argument, "0.0873"));
}

TEST_P(Trajectories, OnePreparedForOtherLimitsIsRefused) {
  submit(SetOperationalMode{OperationalMode::manual_reduced_speed});
  EXPECT_THAT(refusal_of(ramp(0, 0.9, 1)), is_refused(Cause::wrong_mode, "operational mode"));
}

TEST_P(Trajectories, TheQueueIsBounded) {
  for (std::size_t i = 0; i < max_queued_trajectories; ++i) queue(ramp(0, 0, 1, 1), false);
  EXPECT_THAT(refusal_of(ramp(0, 0, 1, 1)), is_refused(Cause::busy, "32 trajectories"));
}

}  // namespace
}  // namespace tactus::core
