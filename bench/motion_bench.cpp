#include <benchmark/benchmark.h>

#include <cmath>

#include "core/commands/trajectory_preparation.hpp"
#include "core/motion/kinematics.hpp"
#include "core/motion/point_to_point.hpp"

namespace tactus::core {
namespace {

constexpr double period_s = 0.001;

Description six_joints() {
  Description arm{.chains = {{.offsets = {Vector{}}}}};
  for (std::uint32_t i = 0; i < 6; ++i) {
    arm.joints.push_back(
        {.name = std::to_string(i), .lower = -3, .upper = 3, .velocity = 3, .acceleration = 20});
    arm.chains[0].joints.push_back(i);
    arm.chains[0].axes.push_back(i % 3 == 0 ? Vector{0, 0, 1} : Vector{0, 1, 0});
    arm.chains[0].offsets.push_back({0.1, 0, 0.2});
  }
  return arm;
}

std::shared_ptr<const Trajectory> prepare(const std::vector<Waypoint>& waypoints) {
  static const Description arm = six_joints();
  command::QueueTrajectory queue{.waypoints = waypoints};
  return prepare_trajectory(queue, {arm, OperationalMode::cobot, 1}, {});
}

std::vector<Waypoint> sine_wave(std::int64_t count) {
  std::vector<Waypoint> waypoints;
  waypoints.reserve(count);
  for (int i = 0; i < count; ++i)
    waypoints.push_back({i * 0.01, std::vector(6, std::sin(i * 0.01))});
  return waypoints;
}

void limiter_chasing_one_joint(benchmark::State& state) {
  const Limits limits{-3, 3, 3, 20};
  JointState joint;
  double target = 2;
  for ([[maybe_unused]] auto iteration : state) {
    joint = step_to_position({target, 0}, joint, limits, period_s);
    if (joint.position == target) target = -target;
    benchmark::DoNotOptimize(joint);
  }
}
BENCHMARK(limiter_chasing_one_joint);

/// Off the loop. The argument is the number of waypoints.
void trajectory_preparation(benchmark::State& state) {
  const std::vector<Waypoint> waypoints = sine_wave(state.range(0));
  for ([[maybe_unused]] auto iteration : state) benchmark::DoNotOptimize(prepare(waypoints));
  state.SetItemsProcessed(state.iterations() * state.range(0));
}
BENCHMARK(trajectory_preparation)
    ->Arg(1000)
    ->Arg(10'000)
    ->Arg(100'000)
    ->Unit(benchmark::kMillisecond);

void spline_sample(benchmark::State& state) {
  const auto trajectory = prepare(sine_wave(state.range(0)));
  std::array<double, 6> position{};
  double time_s = 0;
  for ([[maybe_unused]] auto iteration : state) {
    trajectory->sample(trajectory->stopping(), time_s += period_s, position);
    if (time_s > trajectory->stopping().duration_s()) time_s = 0;
    benchmark::DoNotOptimize(position);
  }
}
BENCHMARK(spline_sample)->Arg(1000)->Arg(100'000);

/// The argument is whether the arm is moving.
void point_to_point_plan(benchmark::State& state) {
  const Description arm = six_joints();
  Servos servos(arm, OperationalMode::cobot, period_s);
  for (int cycle = 0; cycle < 50 * state.range(0); ++cycle)
    servos.steer({1, -1, 0.5, 0.2, 2, -1}, servos.all());
  const PointToPoint::Goal goal{servos.all(), {2, -1, 1, -1, 1, 0.5}, {3, 3, 3, 3, 3, 3}};
  PointToPoint path(servos.size());
  for ([[maybe_unused]] auto iteration : state)
    benchmark::DoNotOptimize(path.plan(servos, goal, 1));
}
BENCHMARK(point_to_point_plan)->Arg(0)->Arg(1);

void forward_kinematics(benchmark::State& state) {
  const Description arm = six_joints();
  const Kinematics kinematics(arm.chains[0], arm.joints);
  const std::array position{0.1, 0.5, -0.9, 1.3, 0.7, -2.0};
  for ([[maybe_unused]] auto iteration : state) {
    benchmark::DoNotOptimize(kinematics.forward(position, position, identity_pose));
  }
}
BENCHMARK(forward_kinematics);

void damped_least_squares(benchmark::State& state) {
  const Description arm = six_joints();
  const Kinematics kinematics(arm.chains[0], arm.joints);
  const std::array position{0.1, 0.5, -0.9, 1.3, 0.7, -2.0};
  for ([[maybe_unused]] auto iteration : state) {
    std::array<double, 6> velocity{};
    kinematics.add_inverse(position, {.linear = {0.1, 0, 0}}, identity_pose, velocity);
    benchmark::DoNotOptimize(velocity);
  }
}
BENCHMARK(damped_least_squares);

}  // namespace
}  // namespace tactus::core
