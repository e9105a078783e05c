// Seeded random input. Rig::step holds every set-point against the limits.
#include <cmath>
#include <random>

#include "core/loader/description_check.hpp"
#include "rig.hpp"

namespace tactus::core {
namespace {

using namespace command;

class Dice {
 public:
  explicit Dice(unsigned seed) : generator_(seed) {}

  double between(double low, double high) {
    return std::uniform_real_distribution(low, high)(generator_);
  }
  int below(int count) { return std::uniform_int_distribution(0, count - 1)(generator_); }

  /// Mostly within the scale, sometimes as bad as a number gets.
  double wild(double scale) {
    const std::array bad{std::nan(""), unlimited, -unlimited, 1e308,  -1e308,
                         1e-310,       0.0,       scale,      -scale, 100 * scale};
    return below(12) == 0 ? bad.at(below(bad.size())) : between(-scale, scale);
  }

  Numbers wild_numbers(double scale) {
    Numbers numbers(below(20) == 0 ? below(70) : 3);
    for (double& number : numbers) number = wild(scale);
    return numbers;
  }

 private:
  std::mt19937 generator_;
};

Description random_arm(Dice& dice, bool limits_jerk = false) {
  Description arm = test_arm();
  for (Joint& joint : arm.joints) {
    joint.takes = static_cast<Takes>(1 + dice.below(3));
    joint.lower = dice.below(6) == 0 ? -unlimited : -dice.between(0, 0.5);
    joint.upper = dice.between(0.01, 0.5);
    joint.velocity = dice.between(0.5, 4);
    joint.acceleration = std::pow(10, dice.between(0, 2.5));
    if (limits_jerk) joint.jerk = joint.acceleration * std::pow(10, dice.between(0.7, 2));
  }
  return arm;
}

std::string random_rate(Dice& dice) {
  return "[loop]\nrate_hz = " + std::to_string(std::array{10, 100, 250, 1000}.at(dice.below(4)));
}

/// Inside the range and the mean velocity limit, but with no thought for acceleration.
std::vector<Waypoint> random_waypoints(Dice& dice, const Description& arm, Numbers position) {
  std::vector<Waypoint> waypoints{{0, position}};
  for (int count = 1 + dice.below(8); count > 0; --count) {
    const double gap_s = std::pow(10, dice.between(-3, -0.5));
    for (std::size_t i = 0; const Joint& joint : arm.joints) {
      position[i] = std::clamp(position[i] + dice.between(-1, 1) * joint.velocity * gap_s,
                               joint.lower, joint.upper);
      ++i;
    }
    waypoints.push_back({waypoints.back().time_s + gap_s, position});
  }
  return waypoints;
}

Command random_motion(Dice& dice, Rig& rig) {
  const bool wait = dice.below(2) == 0;
  if (rig.state().command_mode == CommandMode::homing) return Home{};
  if (rig.state().command_mode == CommandMode::trajectory && dice.below(5) == 0) {
    auto waypoints = random_waypoints(dice, rig.plant.description, rig.state().joint_position);
    if (dice.below(4) == 0) waypoints.back().velocity = dice.wild_numbers(0.5);
    if (dice.below(8) == 0) waypoints.back().time_s = dice.wild(10);
    return QueueTrajectory{.waypoints = waypoints, .replace = dice.below(2) == 0, .retime = wait};
  }
  switch (dice.below(12) == 0 ? 3 : dice.below(3)) {
    case 3: return MoveToPose{{0.9 - std::abs(dice.wild(0.02)), dice.wild(0.1), 0}, {}, 0, wait};
    case 0:
      return JogFreespace{dice.wild_numbers(0.1), wait ? Numbers{} : Numbers(3, dice.wild(0.5)),
                          wait};
    case 1: return JogJoint{dice.wild_numbers(0.5), dice.wild(2), wait};
    default:
      return JogCartesian{
          {{0, Twist{{0, 0, dice.wild(2)}, {dice.wild(1), dice.wild(1), 0}}}}, dice.wild(2), wait};
  }
}

Command random_control(Dice& dice) {
  switch (dice.below(12)) {
    case 0: return EmergencyStop{};
    case 1: return Disable{};
    case 2: return SetSpeedRatio{dice.wild(10)};
    case 3: return SetOperationalMode{static_cast<OperationalMode>(dice.below(6))};
    case 4: return CancelTrajectory{static_cast<TrajectoryId>(dice.below(300)), dice.below(2) == 0};
    case 5:
    case 6: return SetSpeedOverride{dice.below(4) == 0 ? dice.wild(1) : 1};
    default: return Halt{};
  }
}

class Seeded : public testing::TestWithParam<unsigned> {};
INSTANTIATE_TEST_SUITE_P(Seed, Seeded, testing::Range(1U, 17U));

TEST_P(Seeded, AnySequenceOfCommandsKeepsTheLimitsAndGetsOneResultEach) {
  Dice dice(GetParam());
  const Description arm = random_arm(dice, GetParam() % 2 == 0);
  Rig rig(arm, random_rate(dice));
  std::vector<Rig::Future> futures;
  int moving = 0;
  for (int turn = 0; turn < 300 && !HasFatalFailure(); ++turn) {
    if (dice.below(10) == 0) futures.push_back(rig.submit(random_control(dice)));
    if (rig.state().command_mode <= CommandMode::halt && dice.below(2) == 0) {
      futures.push_back(rig.submit(ResetErrors{}));
      futures.push_back(rig.submit(Enable{}));
      futures.push_back(rig.submit(SetMode{static_cast<CommandMode>(1 + dice.below(5))}));
    }
    rig.stream_velocity(dice.wild_numbers(5));
    rig.stream_position(dice.wild_numbers(1));
    futures.push_back(rig.submit(random_motion(dice, rig)));
    rig.step(dice.below(15));
    moving += rig.at_rest() ? 0 : 1;
    for (std::size_t i = 0; const Joint& joint : rig.plant.description.joints) {
      EXPECT_THAT(rig.plant.position[i++],
                  testing::AllOf(testing::Ge(joint.lower - 1e-9), testing::Le(joint.upper + 1e-9)));
    }
  }
  rig.call(Halt{});
  rig.step(100);
  rig.step_until([&] { return rig.at_rest(); });
  EXPECT_GT(moving, 20) << "the dice should get the robot moving";
  for (const Rig::Future& future : futures) EXPECT_TRUE(future->has_value());
}

TEST_P(Seeded, AnyLegalStreamPassesUnchanged) {
  Dice dice(GetParam());
  Description arm = random_arm(dice);
  for (Joint& joint : arm.joints) joint.lower = -(joint.upper = 1000);
  for (const CommandMode mode : {CommandMode::position_command, CommandMode::velocity_command}) {
    Rig rig(arm, random_rate(dice));
    rig.set_mode(mode);
    const double period_s = 1 / rig.engine().info().rate_hz;
    Numbers position(3);
    Numbers velocity(3);
    for (int cycle = 0; cycle < 200; ++cycle) {
      for (std::size_t i = 0; const Joint& joint : arm.joints) {
        const double change =
            std::clamp(dice.between(-1.2, 1.5), -1.0, 1.0) * joint.acceleration * period_s;
        velocity[i] = std::clamp(velocity[i] + change, -joint.velocity, joint.velocity);
        position[i] += velocity[i] * period_s;
        ++i;
      }
      mode == CommandMode::position_command ? rig.stream_position(position)
                                            : rig.stream_velocity(velocity);
      rig.step();
      ASSERT_THAT(rig.state().joint_velocity_command, is_near(velocity));
      ASSERT_THAT(rig.state().joint_position_command, is_near(position, 1e-12));
    }
  }
}

/// Every joint takes a position, so the plant shows each set-point exactly.
Description exact_arm(Dice& dice, bool limits_jerk) {
  Description arm = random_arm(dice, limits_jerk);
  for (Joint& joint : arm.joints) {
    joint.takes = Takes::both;
    joint.acceleration = std::clamp(joint.acceleration, 5.0, 60.0);
    if (limits_jerk) joint.jerk = joint.acceleration * dice.between(15, 60);
  }
  return arm;
}

Trace path_of(const Description& arm, const std::vector<Waypoint>& waypoints) {
  const std::vector<Limits> limits = limits_of(complete(arm), OperationalMode::cobot);
  const Spline spline(waypoints, limits);
  Trace path;
  for (std::size_t segment = 0; segment < spline.last(); ++segment) {
    const double length_s = spline.times_s()[segment + 1] - spline.times_s()[segment];
    for (int part = 0; part <= 200; ++part) {
      const auto at = [&](std::size_t joint) {
        return spline.piece(segment, joint).position(length_s * part / 200);
      };
      path.push_back({at(0), at(1), at(2)});
    }
  }
  return path;
}

TEST_P(Seeded, NoSpeedRatioOrOverrideTakesATrajectoryOffItsPath) {
  Dice dice(GetParam());
  const Description arm = exact_arm(dice, GetParam() % 2 == 0);
  const std::vector<Waypoint> waypoints = random_waypoints(dice, arm, Numbers(3));
  Rig rig(arm);
  rig.set_mode(CommandMode::trajectory);
  rig.call(SetSpeedRatio{dice.between(0.5, 1)});
  const Rig::Future end = rig.queue(waypoints);
  const Trace trace = rig.trace_until([&] {
    if (dice.below(100) == 0)
      rig.submit(SetSpeedOverride{std::clamp(dice.between(-0.2, 1.5), 0.0, 1.0)});
    return end->has_value();
  });
  EXPECT_THAT(**end, is_done());
  EXPECT_LT(distance_from(path_of(arm, waypoints), trace), 1e-4);
  EXPECT_THAT(rig.position(), is_near(waypoints.back().position));
}

TEST_P(Seeded, AStopIsOnThePathOrElseTheQuickest) {
  Dice dice(GetParam());
  const Description arm = exact_arm(dice, GetParam() % 2 == 0);
  for (int round = 0; round < 4; ++round) {
    const std::vector<Waypoint> waypoints = random_waypoints(dice, arm, Numbers(3));
    Rig rig(arm);
    rig.set_mode(CommandMode::trajectory);
    rig.queue(waypoints);
    rig.step(dice.below(static_cast<int>(waypoints.back().time_s * 1000) + 20));
    const JointArray before = rig.plant.setpoint.velocity;
    rig.step();
    double quickest_s = 0;
    for (std::size_t i = 0; i < 3; ++i) {
      const double velocity = rig.plant.setpoint.velocity[i];
      quickest_s =
          std::max(quickest_s, stopping_time_s({0, velocity, (velocity - before[i]) * 1000},
                                               limits_of(arm.joints[i], OperationalMode::cobot)));
    }
    rig.submit(Halt{});
    const Trace stop = rig.trace_until([&] { return rig.at_rest(); });
    const double taken_s = static_cast<double>(stop.size() - 1) / 1000;
    EXPECT_LE(taken_s, 2 * quickest_s + 0.004);
    if (distance_from(path_of(arm, waypoints), stop) > 1e-4) {
      EXPECT_TRUE(taken_s < quickest_s + 0.004 || taken_s > 2 * quickest_s - 0.004)
          << taken_s << " s, and the quickest is " << quickest_s;
    }
  }
}

TEST_P(Seeded, AReplacementThatGoesOnNeverStopsOrReverses) {
  Dice dice(GetParam());
  Rig rig(GetParam() % 2 == 0 ? with_jerk(test_arm(), 400) : test_arm());
  rig.go_to({-0.9, -0.9, 0}, CommandMode::trajectory);
  const Rig::Future first = rig.queue({{0, {-0.9, -0.9, 0}}, {3, {0.5, 0, 0}}});
  rig.step(600 + dice.below(900));
  const Numbers seen = rig.position();
  rig.step(dice.below(40));  // the client takes a moment
  const Waypoint goal{dice.between(3.5, 4.5),
                      {dice.between(0.5, 0.9), dice.between(0, 0.9), dice.between(0, 0.3)}};
  std::vector<Waypoint> waypoints{{0, seen}, goal};
  if (dice.below(3) == 0) waypoints = {goal};
  const Rig::Future second = rig.send({.waypoints = waypoints, .replace = true});
  double slowest = unlimited;
  const Trace trace = rig.trace_until([&] {
    if (rig.plant.position[0] < 0.3) slowest = std::min(slowest, rig.plant.velocity[0]);
    return second->has_value();
  });
  EXPECT_THAT(**first, is_aborted(Cause::stopped, "replaced"));
  EXPECT_THAT(**second, is_done());
  EXPECT_GT(slowest, 0.02);
  for (std::size_t joint = 0; joint < 3; ++joint) EXPECT_LT(travel_back(trace, joint), 1e-5);
  EXPECT_THAT(rig.position(), is_near(goal.position));
}

TEST_P(Seeded, NothingIsDoneUnlessTheRobotIsAtItsGoal) {
  Dice dice(GetParam());
  Description arm =
      test_arm(GetParam() % 2 == 0 ? Takes::velocity : Takes::position, dice.between(0, 0.1));
  for (Joint& joint : arm.joints) joint.tolerance = 0.01;
  Rig rig(arm, "[loop]\nrate_hz = 200");
  Plant& plant = rig.plant;
  plant.stamps = true;
  int done = 0;
  for (int round = 0; round < 6; ++round) {
    const bool healthy = round % 3 == 0;
    plant.gain = !healthy && dice.below(3) == 0 ? 0 : dice.between(0.85, 1.1);
    plant.obstacle = healthy ? 9 : std::ranges::max(rig.position()) + dice.between(0, 0.2);
    plant.lag_s = dice.between(0, 0.2);
    plant.noise = dice.between(0, 0.001);
    plant.cycles_per_sample = 1 + dice.below(15);
    const Numbers goal{dice.between(-0.5, 0.5), dice.between(-0.5, 0.5), dice.between(-0.5, 0.5)};
    const bool by_jog = dice.below(2) == 0;
    rig.set_mode(by_jog ? CommandMode::jog : CommandMode::trajectory);
    const Rig::Future end = by_jog ? rig.submit(JogFreespace{goal, {}, true})
                                   : rig.send({.waypoints = {{0.5, goal}}, .retime = true});
    const Result result = rig.await(end);
    if (healthy) {
      EXPECT_THAT(result, is_done()) << "round " << round;
    }
    done += result.ok() ? 1 : 0;
    if (result.ok()) {
      EXPECT_THAT(rig.position(), is_near(goal, 0.01 + plant.noise));
    }
    rig.step(200);
    if (result.ok()) {
      EXPECT_THAT(rig.position(), is_near(goal, 0.02)) << "it was not at rest";
    }
  }
  EXPECT_GE(done, 2);
}

TEST(Shortcuts, AStepThatIsPlainlyLegalIsWhatTheLimiterWouldGive) {
  Dice dice(1);
  int plain = 0;
  for (int round = 0; round < 200'000; ++round) {
    const double period_s = std::pow(10, dice.between(-4, -1));
    Limits limits{-dice.between(0, 3), dice.below(4) == 0 ? unlimited : dice.between(0, 3),
                  dice.between(0.5, 4), std::pow(10, dice.between(0, 2.5))};
    if (round % 2 == 0)
      limits.jerk = std::min(limits.acceleration * std::pow(10, dice.between(0.5, 2.5)),
                             2 * limits.acceleration / period_s);
    const JointState joint{dice.between(-2, 2), dice.between(-1.1, 1.1) * limits.velocity,
                           dice.between(-1.1, 1.1) * limits.acceleration};
    const double change =
        dice.between(-1.2, 1.2) * std::min(limits.jerk * period_s, limits.acceleration);
    const double position =
        joint.position + (joint.velocity + (joint.acceleration + change) * period_s) * period_s;
    const double velocity = (position - joint.position) / period_s;
    JointState next{position, velocity, (velocity - joint.velocity) / period_s};
    if (round % 7 == 0) next = {dice.wild(2), next.velocity, next.acceleration};
    if (round % 11 == 0) next = {next.position, dice.wild(2), next.acceleration};
    if (round % 13 == 0) next = {next.position, next.velocity, dice.wild(2)};
    if (!is_plainly_legal(next, joint, limits, period_s)) continue;

    ++plain;
    const JointState limited = step_to_position(next, joint, limits, period_s);
    ASSERT_NEAR(limited.position, next.position, 1e-14) << round;
    ASSERT_NEAR(limited.velocity, next.velocity, 1e-12) << round;
    ASSERT_NEAR(limited.acceleration, next.acceleration, 1e-8) << round;
  }
  EXPECT_GT(plain, 20'000);
}

TEST(Shortcuts, ACursorReadsWhatItsTrajectoryHoldsInAnyOrder) {
  Dice dice(2);
  TrajectoryCursor cursor(3);
  for (int round = 0; round < 10; ++round) {
    const Description arm = random_arm(dice, round % 2 == 0);
    const std::vector<Limits> limits = limits_of(arm, OperationalMode::cobot);
    const Trajectory trajectory({.waypoints = random_waypoints(dice, arm, {0, 0, 0}),
                                 .joints = 0b111,
                                 .shape_limits = limits,
                                 .rules = {.limits = limits}});
    const Timing& timing = trajectory.stopping();
    cursor.begin(trajectory, timing);
    double time_s = 0;
    for (int move = 0; move < 500; ++move) {
      Numbers read(3);
      Numbers held(3);
      cursor.sample(time_s, read);
      trajectory.sample(timing, time_s, held);
      ASSERT_EQ(read, held);
      ASSERT_EQ(cursor.place_at(time_s).waypoint,
                trajectory.waypoint_before(timing.at(time_s).position));
      time_s = move % 10 == 9 ? dice.between(0, 1.1 * timing.duration_s()) : time_s + 0.001;
    }
  }
}

}  // namespace
}  // namespace tactus::core
