// What a controller reads: robots, their signals, and its own parameters. It asks for each in its
// constructor, and the engine refreshes them before each start() and update().
#pragma once

#include <tactus/controller_abi.h>
#include <tactus/detail/marshal.hpp>
#include <tactus/detail/unmarshal.hpp>
#include <tactus/log_level.hpp>

#include <string>
#include <utility>

namespace tactus {

/// A signal or a parameter.
class LiveNumbers {
 public:
  explicit LiveNumbers(const tactus_numbers& numbers) : numbers_(&numbers) {}

  std::size_t size() const noexcept { return numbers_->count; }
  double operator[](std::size_t index) const noexcept { return numbers_->values[index]; }
  double value() const noexcept { return numbers_->values[0]; }
  /// When it got its values. Zero: it has none yet, and they read as zero.
  std::int64_t time_ns() const noexcept { return numbers_->time_ns; }

 private:
  const tactus_numbers* numbers_;
};

class LiveRobot {
 public:
  /// With the config's limits.
  const Description& description() const noexcept { return description_; }
  std::size_t joint_count() const noexcept { return reading_->joint_count; }

  // As measured in this cycle, by joint.
  const double* position() const noexcept { return reading_->position; }
  const double* velocity() const noexcept { return reading_->velocity; }
  const double* effort() const noexcept { return reading_->effort; }

  const Pose& tcp(std::size_t chain = 0) const noexcept { return reading_->tcp[chain]; }
  const Twist& tcp_velocity(std::size_t chain = 0) const noexcept {
    return reading_->tcp_velocity[chain];
  }
  /// It stays the same while a slow robot sends nothing new.
  std::int64_t measured_ns() const noexcept { return reading_->measured_ns; }
  /// RobotState::robot_state_flags of the last cycle.
  std::uint64_t flags() const noexcept { return reading_->flags; }

 private:
  friend class ControllerSetup;

  LiveRobot(const tactus_robot_reading& reading, Description description)
      : reading_(&reading), description_(std::move(description)) {}

  const tactus_robot_reading* reading_;
  Description description_;
};

/// For a controller's constructor alone. A wrong name or declaration throws SettingError.
class ControllerSetup {
 public:
  explicit ControllerSetup(const tactus_controller_host& host) : host_(&host) {}

  double period_s() const { return static_cast<double>(host_->period_ns) * 1e-9; }

  /// The robot that the controller drives.
  LiveRobot robot() const { return use_robot(nullptr); }
  /// Any robot of the config. The controller ends if that one goes offline.
  LiveRobot robot(const std::string& name) const { return use_robot(name.c_str()); }

  LiveNumbers signal(const LiveRobot& robot, const std::string& name) const {
    tactus_error error{};
    return LiveNumbers(
        given(host_->use_signal(host_->context, robot.reading_, name.c_str(), &error), error));
  }

  /// Declares a value that clients can tune: a boolean, an integer, a number, or numbers of a fixed
  /// length. Its default is its first value.
  LiveNumbers parameter(const Field& field) const {
    detail::CViews views;
    tactus_error error{};
    return LiveNumbers(given(host_->add_parameter(host_->context, views.of(field), &error), error));
  }

  void log(LogLevel level, const std::string& text) const {
    host_->log(host_->context, static_cast<std::uint32_t>(level), text.c_str());
  }

 private:
  template <typename Input>
  static const Input& given(const Input* input, const tactus_error& error) {
    if (input == nullptr) throw SettingError(error.setting, error.message);
    return *input;
  }

  LiveRobot use_robot(const char* name) const {
    detail::DescriptionReader reader;
    tactus_error error{};
    const tactus_robot_reading& reading =
        given(host_->use_robot(host_->context, name, &reader.describer(), &error), error);
    Description robot = reader.finish();
    if (robot.joints.at(0).base_axis != BaseAxis::none) robot.chains.at(0).is_base = true;
    return {reading, std::move(robot)};
  }

  const tactus_controller_host* host_;
};

}  // namespace tactus
