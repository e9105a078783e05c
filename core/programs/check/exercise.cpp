#include "core/programs/check/exercise.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "core/motion/servo.hpp"
#include "core/programs/check/probe.hpp"

namespace tactus::check {
namespace {

constexpr double period_s = StandInHost::checked_period_ns * 1e-9;
constexpr double longest_connection_s = 5;
constexpr double settling_s = 3;
constexpr double stopped_s = 0.1;

/// Runs out after so many seconds of cycles, or sooner if the device makes the cycles very slow.
class Countdown {
 public:
  explicit Countdown(double seconds)
      : cycles_(std::lround(seconds / period_s)),
        end_ns_(rt::MonotonicClock::now_ns() + std::llround((2 * seconds + 2) * 1e9)) {}

  bool tick() { return cycles_-- > 0 && rt::MonotonicClock::now_ns() < end_ns_; }

 private:
  long cycles_;
  std::int64_t end_ns_;
};

/// A small step that the joint's feedback can resolve, towards the side with more room.
double step_for(const Joint& joint, double position) {
  const double size =
      std::max(joint.type == JointType::revolute ? 0.05 : 0.02, 4 * joint.tolerance);
  const double goal = joint.upper - position >= position - joint.lower
                          ? std::min(position + size, joint.upper)
                          : std::max(position - size, joint.lower);
  return goal - position;
}

/// Moves every joint a step and back, through the engine's own limiter and at the reduced limits.
class TrialMove {
 public:
  TrialMove(Probe& probe, const std::vector<Joint>& joints, const Report& report)
      : probe_(probe), joints_(joints), report_(report), setpoints_(joints.size()) {
    for (std::size_t i = 0; i < joints.size(); ++i) {
      const Joint& joint = joints[i];
      servos_.emplace_back(joint, OperationalMode::manual_reduced_speed, period_s);
      servos_[i].measure(probe.measured(i));
      servos_[i].restart();
      starts_.push_back(probe.measured(i).position);
      steps_.push_back(step_for(joint, starts_[i]));
      const double size = std::abs(steps_[i]);
      leg_s_ = std::max(leg_s_, size / joint.reduced_velocity + 10 * joint.delay_s +
                                    2 * std::sqrt(size / joint.reduced_acceleration));
    }
  }

  /// Goes to that share of the step. Gives what went wrong, if anything.
  std::optional<std::string> go_to(double share) {
    std::size_t late = 0;
    for (Countdown countdown(leg_s_ + settling_s); countdown.tick();) {
      probe_.read();
      if (auto problem = reason_to_stop()) {
        probe_.write(Drive::stop);
        return problem;
      }
      late = follow(share);
      if (late == joints_.size()) return std::nullopt;
    }
    return fmt::format("joint {} does not follow: it was sent to {:.4f}, and is at {:.4f}",
                       core::quote(joints_[late].name), starts_[late] + share * steps_[late],
                       probe_.measured(late).position);
  }

 private:
  std::optional<std::string> reason_to_stop() const {
    if (report_.interrupted) return "interrupted";
    if (!probe_.is_trustworthy()) return "given up, since the feedback is wrong";
    if (probe_.status() != Status::ok) return "the robot is no longer ready: " + probe_.reason();
    for (std::size_t i = 0; i < joints_.size(); ++i) {
      const double error = probe_.measured(i).position - servos_[i].reference().position;
      if (std::abs(error) > 1.5 * std::abs(steps_[i]) + joints_[i].tolerance) {
        return fmt::format("joint {} strays from its set-point: are its sign and unit right?",
                           core::quote(joints_[i].name));
      }
    }
    return std::nullopt;
  }

  /// Gives a joint that has not yet arrived, or the number of joints.
  std::size_t follow(double share) {
    std::size_t late = joints_.size();
    for (std::size_t i = 0; i < joints_.size(); ++i) {
      const double goal = starts_[i] + share * steps_[i];
      servos_[i].measure(probe_.measured(i));
      servos_[i].follow_position({goal, 0});
      setpoints_[i] = servos_[i].setpoint();
      const double near = std::max(joints_[i].tolerance, std::abs(steps_[i]) / 4);
      const bool arrived = servos_[i].reference().velocity == 0 &&
                           std::abs(probe_.measured(i).position - goal) <= near;
      if (!arrived) late = i;
    }
    probe_.write(Drive::follow, setpoints_);
    return late;
  }

  Probe& probe_;
  const std::vector<Joint>& joints_;
  const Report& report_;
  std::vector<core::Servo> servos_;
  std::vector<core::JointState> setpoints_;
  std::vector<double> starts_;
  std::vector<double> steps_;
  double leg_s_ = 0;
};

void try_moving(Probe& probe, const std::vector<Joint>& joints, Report& report) {
  if (probe.status() != Status::ok || probe.needs_homing() || !probe.is_trustworthy()) {
    report.fail("move", probe.needs_homing() ? "not tried, since the robot needs homing"
                                             : "not tried, since the robot is not ready");
    return;
  }
  TrialMove trial(probe, joints, report);
  std::optional<std::string> problem = trial.go_to(1);
  if (!problem) problem = trial.go_to(0);
  if (problem) {
    report.fail("move", *problem);
  } else {
    Report::pass("move", "each joint went a small step and back");
  }
}

}  // namespace

void exercise(core::DeviceInstance& device, StandInHost& host, const Options& options,
              Report& report) {
  Probe probe(device, options.timeout_s, report);
  const auto cycle = [&probe](Drive drive) {
    probe.read();
    probe.write(drive);
  };
  host.set_loop_thread(std::this_thread::get_id());

  Countdown connecting(std::min(options.timeout_s, longest_connection_s));
  do {
    cycle(Drive::off);
  } while (probe.status() == Status::offline && connecting.tick() && !report.interrupted);
  for (Countdown disabled(options.seconds); disabled.tick() && !report.interrupted;)
    cycle(Drive::off);

  if (probe.status() == Status::offline || probe.status() == Status::estop) {
    Report::note("feedback", "little was checked, since the robot is not ready: " + probe.reason());
    report.leave_unchecked(probe.has_reached_robot()
                               ? "the robot at work, since it was offline or in emergency stop"
                               : "the link and the feedback, since the robot was never reached");
  }
  if (options.move) {
    try_moving(probe, device.description().joints, report);
  } else {
    Report::note("move", "no set-point was to be followed; --move checks that too");
    report.leave_unchecked("motion, since the robot is moved only with --move");
  }

  for (Countdown stopped(stopped_s); stopped.tick();) cycle(Drive::stop);
  host.set_loop_thread({});
  probe.report_findings();
}

}  // namespace tactus::check
