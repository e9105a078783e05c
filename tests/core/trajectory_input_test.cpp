// Trajectories as planners and scripts really send them.
#include <cmath>

#include "rig.hpp"

namespace tactus::core {
namespace {

using namespace command;

/// The parameter is the jerk limit, or zero for none.
class Inputs : public testing::TestWithParam<double>, public Rig {
 protected:
  Inputs() : Rig(with_jerk(test_arm(), GetParam())) { set_mode(CommandMode::trajectory); }

  int cycles_of(const Future& end) {
    return step_until([&] { return end->has_value(); });
  }
  static Waypoint at(double time_s, double position, double velocity) {
    return {time_s, {position, 0, 0}, {velocity, 0, 0}};
  }
};

INSTANTIATE_TEST_SUITE_P(WithJerk, Inputs, testing::Values(0, 300));

TEST_P(Inputs, JointsThatAreNotNamedStay) {
  go_to({0.2, 0.3, 0.4}, CommandMode::trajectory);
  const Future first = send({{"c", "a"}, {{0, {0.4, 0.2}}, {1, {0.1, 0}}}});
  const Future second = send({{"b"}, {{0, {0.3}}, {1, {0.5}}}});
  EXPECT_THAT(await(first), is_done());
  EXPECT_THAT(position(), is_near({0, 0.3, 0.1}, 1e-4));
  EXPECT_THAT(await(second), is_done());
  EXPECT_THAT(position(), is_near({0, 0.5, 0.1}));
}

TEST_P(Inputs, OneWaypointIsReachedAtItsTimeFromWhereverTheRobotWillBe) {
  const Future first = queue({{1, {0.4, -0.2, 0}}});
  const Future second = queue({{1, {0, 0, 0.3}}});
  EXPECT_NEAR(cycles_of(first), 1000, 5);
  EXPECT_NEAR(cycles_of(second), 1000, 5);
  EXPECT_EQ((**second).reason, "");
  EXPECT_THAT(position(), is_near({0, 0, 0.3}));
  EXPECT_THAT(await(queue({{0, {0.05, 0, 0.3}}})), is_done());
  EXPECT_THAT(position(), is_near({0.05, 0, 0.3}));
}

TEST_P(Inputs, AFirstTimeAboveZeroIsKept) {
  const Future end = queue({{1, {0.2, 0, 0}}, {2, {0.5, 0, 0}}});
  step(999);
  EXPECT_NEAR(plant.position[0], 0.2, 1e-9);
  EXPECT_GT(plant.velocity[0], 0.2);
  step(10);
  EXPECT_EQ(state().trajectory_current_waypoint, 0U) << "as the client counts them";
  EXPECT_THAT(await(end), is_done());
}

TEST(TrajectoryStarts, JustOutsideTheRangeAndHeadingInIsRun) {
  for (const double robot : {0.0, 0.02}) {
    Rig rig(test_arm(), "limits.a.lower = 0.01");
    if (robot > 0) rig.go_to({robot, 0, 0});
    rig.set_mode(CommandMode::trajectory);
    Result outwards;
    rig.queue({{0, {0, 0, 0}}, {1, {-0.01, 0, 0}}, {2, {0.5, 0, 0}}}, true, &outwards);
    EXPECT_THAT(outwards,
                is_refused(Cause::invalid_argument, "waypoint 1: the position of joint 'a'"));
    EXPECT_THAT(rig.await(rig.queue({{0, {-0.001, 0, 0}}, {0.1, {0.005, 0, 0}}, {1, {0.3, 0, 0}}})),
                is_done());
    EXPECT_NEAR(rig.plant.position[0], 0.3, 1e-9);
  }
}

TEST(TrajectoryStarts, AContinuousJointMayBeGivenAWholeTurnAway) {
  Description arm = test_arm();
  arm.joints[0].lower = -(arm.joints[0].upper = unlimited);
  Rig rig(arm);
  rig.set_mode(CommandMode::trajectory);
  EXPECT_THAT(rig.await(rig.queue({{0, {-4 * pi, 0, 0}}, {1, {0.3 - 4 * pi, 0, 0}}})), is_done());
  EXPECT_NEAR(rig.plant.position[0], 0.3, 1e-9);
}

TEST_P(Inputs, TimesThatAreTooFastNeedRetimeAndThenTheResultSaysSo) {
  const auto hasty = [](double t) { return Numbers{0.45 * (1 - std::cos(pi * t / 0.3)), 0, 0}; };
  Result refusal;
  queue(sampled(hasty, 0.3, 30), true, &refusal);
  EXPECT_THAT(refusal, is_refused(Cause::invalid_argument, "set retime"));
  const Future end = send({.waypoints = sampled(hasty, 0.3, 30), .retime = true});
  const int cycles = cycles_of(end);
  EXPECT_NEAR(cycles, 1000, GetParam() > 0 ? 250 : 15)
      << "0.9 rad at 1 rad/s, and 0.1 s to get going";
  EXPECT_THAT(**end, is_result(Outcome::done, Cause::none, "limit of joint 'a'"));
  EXPECT_NEAR((**end).value["slowed_by_s"].number(), cycles * 0.001 - 0.3, 0.005);

  EXPECT_THAT(await(send({.waypoints = {{0, {0.9, 0, 0}}, {0, {0.5, 0.3, 0}}, {0, {0, 0, 0}}},
                          .retime = true})),
              is_done());
  EXPECT_THAT(position(), is_near({0, 0, 0}));
}

TEST_P(Inputs, RoundedWaypointsKeepTheirTimeAndStayWithinTheRounding) {
  const auto curve = [](double t) { return 0.15 * (1 - std::cos(pi * t)); };
  for (const auto& [step_size, segments] :
       {std::pair{1e-3, 2000}, {1e-4, 2000}, {1e-3, 200}, {1e-4, 480}}) {
    const auto round = [&](double x) { return std::round(x / step_size) * step_size; };
    std::vector<Waypoint> waypoints = sampled(
        [&](double t) { return Numbers{round(curve(t)), round(-0.7 * curve(t)), 0}; }, 2, segments);
    for (Waypoint& waypoint : waypoints) waypoint.time_s = round(waypoint.time_s);
    const Future end = queue(waypoints);
    double worst = 0;
    const int cycles = step_until([&] {
      if (!end->has_value())
        worst = std::max(worst, std::abs(plant.position[0] - curve(state().trajectory_time_s)));
      return end->has_value();
    });
    EXPECT_NEAR(cycles, 2000, GetParam() > 0 ? 200 : 10) << step_size << ", " << segments;
    EXPECT_LT(worst, step_size);
  }
}

TEST_P(Inputs, TwoThatMeetInMotionRunThrough) {
  const Future first = queue({at(0, 0, 0), at(1, 0.4, 0.6)});
  const Future second = queue({at(0, 0.4, 0.6), at(1, 0.8, 0)});
  EXPECT_NEAR(cycles_of(first), 1000, GetParam() > 0 ? 80 : 5);
  EXPECT_NEAR(plant.velocity[0], 0.6, 0.01);
  EXPECT_THAT(await(second), is_done());
  EXPECT_NEAR(plant.position[0], 0.8, 1e-9);
}

TEST_P(Inputs, ACurveCutIntoPiecesRunsThroughThemAll) {
  const auto curve = [](double t) { return 0.4 * (1 - std::cos(pi * t / 2)); };
  Future end;
  for (int piece = 0; piece < 4; ++piece) {
    end = queue(sampled([&](double t) { return Numbers{curve(t + piece * 0.5), 0, 0}; }, 0.5, 50));
  }
  step_until([&] {
    if (std::abs(plant.position[0] - 0.4) < 0.3) {
      EXPECT_GT(plant.velocity[0], 0.3);
    }
    return end->has_value();
  });
  EXPECT_THAT(**end, is_done());
}

TEST_P(Inputs, AStopAtTheSeamStaysOnBothAndALateCancelStopsBoth) {
  Result queued;
  const Future first = queue({at(0, 0, 0), at(1, 0.4, 0.6)});
  const Future second = queue({at(0, 0.4, 0.6), at(1, 0.8, 0)}, true, &queued);
  step_until([&] { return plant.position[0] > 0.395; });
  call(CancelTrajectory{static_cast<TrajectoryId>(queued.value.integer())});
  EXPECT_THAT(**first, is_aborted(Cause::stopped, "too late"));
  EXPECT_THAT(**second, is_aborted(Cause::stopped, "cancelled"));
  EXPECT_LT(travel_back(trace_until([&] { return at_rest(); }), 0), 1e-9);
}

TEST_P(Inputs, OneThatEndsInMotionAloneStopsAtItsEnd) {
  const Future end = queue({at(0, 0, 0), at(1, 0.4, 0.6)});
  EXPECT_LT(travel_back(trace_until(end), 0), 1e-9);
  EXPECT_THAT(**end, is_result(Outcome::done, Cause::none, "begins or ends in motion"));
  EXPECT_NEAR(plant.position[0], 0.4, 1e-9);
}

TEST_P(Inputs, OneQueuedWhileTheRobotBrakesIsJoinedOrRefused) {
  for (const double goal : {0.9, 0.0}) {
    go_to({-0.9, 0, 0}, CommandMode::trajectory);
    queue({at(0, -0.9, 0), at(2.6, 0.7, 0)});
    step(1300);
    call(CancelTrajectory{state().trajectory_id});
    const double here = plant.position[0];
    Result accepted;
    const Future end =
        queue({at(0, here, goal > 0 ? 0.8 : 0), at(2, goal > 0 ? goal : here + 0.001, 0)}, true,
              &accepted);
    if (goal > 0) {
      EXPECT_THAT(accepted, is_done());
    }
    const Trace trace = trace_until([&] { return accepted.ok() ? end->has_value() : at_rest(); });
    EXPECT_LT(travel_back(trace, 0), goal > 0 ? 1e-6 : 0.0873);
  }
}

TEST_P(Inputs, AReplacementMayTurnElsewhereAndARefusedOneLeavesTheFirstRunning) {
  const Future first = queue({{0, {0, 0, 0}}, {2, {0.9, 0, 0}}});
  step(900);
  Result refusal;
  send({.waypoints = {{0, {-0.5, 0, 0}}, {1, {-0.4, 0, 0}}}, .replace = true}, &refusal);
  EXPECT_THAT(refusal, is_refused(Cause::invalid_argument, "from the trajectory's start"));
  EXPECT_FALSE(first->has_value());
  const Future second = send({.waypoints = {{0, position()}, {2, {0, 0.6, 0}}}, .replace = true});
  for (int cycle = 0; cycle < 500; ++cycle, step()) ASSERT_FALSE(at_rest());
  EXPECT_THAT(await(second), is_done());
  EXPECT_THAT(position(), is_near({0, 0.6, 0}));
}

TEST_P(Inputs, ASlowReplacementIsJoinedFartherOnAndNeverGoesBack) {
  for (const bool from_here : {false, true}) {
    go_to({-0.9, 0, 0}, CommandMode::trajectory);
    queue({at(0, -0.9, 0), at(2.6, 0.7, 0)});
    step(1300);
    std::vector<Waypoint> slow{{5, {plant.position[0] + 0.15, 0, 0}}};
    if (from_here) slow.insert(slow.begin(), {0, position()});
    const Future end = send({.waypoints = slow, .replace = true});
    EXPECT_LT(travel_back(trace_until(end), 0), 1e-5);
    EXPECT_THAT(**end, is_done());
  }
}

TEST_P(Inputs, JoiningInMotionNeverCutsOffADetour) {
  for (const bool replace : {false, true}) {
    go_to({-0.9, 0, 0}, CommandMode::trajectory);
    queue({at(0, -0.9, 0), at(2.6, 0.7, 0)});
    step(1300);
    if (!replace) call(CancelTrajectory{state().trajectory_id});
    const double here = plant.position[0];
    std::vector<Waypoint> detour = sampled(
        [&](double t) {
          return Numbers{here + 0.2 * t * t, 0.25 * std::pow(std::sin(pi * t), 2), 0};
        },
        1, 50);
    for (std::size_t i = 15; i < detour.size(); ++i)
      detour[i].position_tolerance = {0.005, 0.005, 0.005};
    const Trace trace = trace_until(send({.waypoints = detour, .replace = replace}));
    Trace strict;
    for (std::size_t i = 15; i < detour.size(); ++i) strict.push_back(detour[i].position);
    EXPECT_LT(distance_from(trace, strict), 0.005) << replace;
  }
}

TEST_P(Inputs, AReplacementThatCannotBeJoinedStillKeepsItsFirstWaypointsTolerances) {
  go_to({-0.9, 0, 0}, CommandMode::trajectory);
  queue({at(0, -0.9, 0), at(2.6, 0.7, 0)});
  step(1300);
  const double here = plant.position[0];
  std::vector<Waypoint> bump = sampled(
      [&](double t) {
        return Numbers{here + 0.04 * t, t < 1 ? 0.04 * std::pow(std::sin(pi * t), 2) : 0, 0};
      },
      3, 60);
  Trace strict;
  for (Waypoint& waypoint : bump) {
    waypoint.position_tolerance = {0.005, 0.005, 0.005};
    strict.push_back(waypoint.position);
  }
  EXPECT_LT(distance_from(trace_until(send({.waypoints = bump, .replace = true})), strict), 0.005);
}

TEST_P(Inputs, RoundedPiecesRunThroughToo) {
  Future end;
  for (int piece = 0; piece < 4; ++piece) {
    const auto curve = [&](double t) {
      return std::round(4000 * (1 - std::cos(pi * (t + piece * 0.5) / 2))) / 10'000;
    };
    end = queue(sampled([&](double t) { return Numbers{curve(t), 0, 0}; }, 0.5, 250));
  }
  double slowest = unlimited;
  step_until([&] {
    if (std::abs(plant.position[0] - 0.4) < 0.3) slowest = std::min(slowest, plant.velocity[0]);
    return end->has_value();
  });
  EXPECT_GT(slowest, 0.25);
}

TEST_P(Inputs, OneWaypointQueuedRightAfterACancelStartsFromTheRobot) {
  queue({at(0, 0, 0), at(2, 0.9, 0)});
  step(300);
  submit(CancelTrajectory{state().trajectory_id});
  EXPECT_THAT(await(queue({{1, {0.4, 0, 0}}})), is_done());
}

TEST_P(Inputs, TimeSpentOnTheLeadInIsOwnedUpTo) {
  EXPECT_THAT(await(queue({at(0, 0.08, 0), at(1, 0.4, 0)})),
              is_result(Outcome::done, Cause::none, "led to its start"));
}

TEST(WaypointTolerances, AreAllCheckedEvenWhenOneCyclePassesMany) {
  for (const std::size_t strict : {33, 37, 99}) {
    Rig rig(test_arm(), "[loop]\nrate_hz = 10");
    rig.set_mode(CommandMode::trajectory);
    rig.plant.gain = 0;
    std::vector<Waypoint> waypoints =
        sampled([](double t) { return Numbers{0.05 * t, 0, 0}; }, 1, 100);
    waypoints[strict].position_tolerance = {0.005, 0, 0};
    EXPECT_THAT(rig.await(rig.queue(waypoints)),
                is_aborted(Cause::failed, "a waypoint's position"));
  }
}

}  // namespace
}  // namespace tactus::core
