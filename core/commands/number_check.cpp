#include "core/commands/number_check.hpp"

#include "core/motion/limits.hpp"

namespace tactus::core {

void check_length(std::string_view what, std::size_t length, std::size_t joint_count) {
  if (length != joint_count)
    refuse("{} has {} values, expected {}: one for each joint", what, length, joint_count);
}

void check_numbers(std::string_view what, std::span<const double> values,
                   const Description& robot) {
  check_length(what, values.size(), robot.joints.size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (!std::isfinite(values[i])) {
      refuse("{} of joint '{}' is {}, expected a finite number", what, robot.joints[i].name,
             values[i]);
    }
  }
}

void check_not_negative(std::string_view what, std::span<const double> values,
                        const Description& robot) {
  check_numbers(what, values, robot);
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (values[i] < 0)
      refuse("{} of joint '{}' is {}, expected at least 0", what, robot.joints[i].name, values[i]);
  }
}

double checked_position(double position, const Joint& joint, double lower, double upper) {
  if (position < std::max(lower, -farthest_position) - 1e-9 ||
      position > std::min(upper, farthest_position) + 1e-9) {
    refuse("the position of joint '{}' is {}, expected {} to {}", joint.name, position,
           std::max(joint.lower, -farthest_position), std::min(joint.upper, farthest_position));
  }
  return std::clamp(position, lower, upper);
}

// Clients compute with the limits that they were told, and round.
void check_speeds(std::string_view what, std::span<const double> velocities,
                  const Envelope& envelope, double allowance) {
  check_numbers(what, velocities, envelope.robot);
  for (std::size_t i = 0; i < velocities.size(); ++i) {
    const double limit = limits_of(envelope.robot.joints[i], envelope.mode).velocity;
    if (std::abs(velocities[i]) > limit * (1 + allowance)) {
      refuse("{} of joint '{}' is {:.6g}, and its limit is {:.6g}", what,
             envelope.robot.joints[i].name, velocities[i], limit);
    }
  }
}

}  // namespace tactus::core
