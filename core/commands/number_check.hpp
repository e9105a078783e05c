// Checks on the numbers of a command, one for each joint. All of them throw std::invalid_argument
// with the cause.
#pragma once

#include <tactus/robot_state.hpp>

#include <span>
#include <stdexcept>
#include <string_view>

#include <spdlog/fmt/fmt.h>

namespace tactus::core {

inline constexpr double farthest_position = 1e9;    // for a joint without ends
inline constexpr double longest_motion_s = 86'400;  // a jog or a trajectory

/// What a command is checked against.
struct Envelope {
  const Description& robot;
  OperationalMode mode;
  double speed_ratio;
};

template <typename... Arguments>
[[noreturn]] void refuse(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
  throw std::invalid_argument(fmt::format(format, std::forward<Arguments>(arguments)...));
}

void check_length(std::string_view what, std::size_t length, std::size_t joint_count);
void check_numbers(std::string_view what, std::span<const double> values, const Description& robot);
void check_not_negative(std::string_view what, std::span<const double> values,
                        const Description& robot);
/// Gives a position that is only a rounding error outside those bounds as inside them.
double checked_position(double position, const Joint& joint, double lower, double upper);
void check_speeds(std::string_view what, std::span<const double> velocities,
                  const Envelope& envelope, double allowance = 1e-6);

}  // namespace tactus::core
