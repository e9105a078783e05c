// Seeded random input. Rig::step holds every set-point against the limits.
#include <cmath>
#include <random>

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

Description random_arm(Dice& dice) {
  Description arm = test_arm();
  for (Joint& joint : arm.joints) {
    joint.takes = static_cast<Takes>(1 + dice.below(3));
    joint.lower = dice.below(6) == 0 ? -unlimited : -dice.between(0, 0.5);
    joint.upper = dice.between(0.01, 0.5);
    joint.velocity = dice.between(0.5, 4);
    joint.acceleration = std::pow(10, dice.between(0, 2.5));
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
  if (rig.state().command_mode == CommandMode::trajectory) {
    auto waypoints = random_waypoints(dice, rig.plant.description, rig.state().joint_position);
    if (dice.below(4) == 0) waypoints.back().velocity = dice.wild_numbers(0.5);
    if (dice.below(8) == 0) waypoints.back().time_s = dice.wild(10);
    return QueueTrajectory{{}, waypoints};
  }
  switch (dice.below(3)) {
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
    default: return Halt{};
  }
}

class Seeded : public testing::TestWithParam<unsigned> {};
INSTANTIATE_TEST_SUITE_P(Seed, Seeded, testing::Range(1U, 17U));

TEST_P(Seeded, AnySequenceOfCommandsKeepsTheLimitsAndGetsOneResultEach) {
  Dice dice(GetParam());
  Rig rig(random_arm(dice), random_rate(dice));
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

TEST_P(Seeded, APreparedTrajectoryNeverNeedsTheLimiter) {
  Dice dice(GetParam());
  const Description arm = random_arm(dice);
  std::vector<Limits> limits;
  limits.reserve(arm.joints.size());
  for (const Joint& joint : arm.joints) limits.push_back(limits_of(joint, OperationalMode::cobot));
  constexpr double period_s = 0.001;
  for (int round = 0; round < 5; ++round) {
    const Trajectory trajectory(random_waypoints(dice, arm, Numbers(3)), limits);
    std::array<JointState, 3> joints{};
    Trajectory::Place place;
    for (int cycle = 1; cycle * period_s < trajectory.duration_s() + 3 * period_s; ++cycle) {
      std::array<double, 3> position{};
      place = trajectory.sample(place, cycle * period_s, position);
      for (std::size_t i = 0; i < 3; ++i) {
        const double velocity = (position[i] - joints[i].position) / period_s;
        ASSERT_NEAR(limit_velocity(velocity, joints[i], limits[i], period_s), velocity, 1e-6);
        joints[i] = {position[i], velocity};
      }
    }
  }
}

}  // namespace
}  // namespace tactus::core
