// Between SI units and the robot's messages: the one place that converts.
#pragma once

#include <miro_msgs/core_config.h>
#include <miro_msgs/platform_control.h>
#include <miro_msgs/platform_sensors.h>
#include <miro_msgs/platform_state.h>

#include "model.hpp"
#include "ros/vector_serializers.hpp"

namespace tactus::miro {

// body_move_flags
inline constexpr std::uint32_t move_start = 1;
inline constexpr std::uint32_t move_continue = 2;
// The words of core_config and platform_state.
inline constexpr std::uint32_t body_module = 1U << 0U;      // P2U_W_body_signals
inline constexpr std::uint32_t cliff_reflex = 1U << 14U;    // P2L_W_signals
inline constexpr std::uint32_t battery_low = 1U << 3U;      // P1_R_signals
inline constexpr std::uint32_t stall_detected = 3U << 10U;  // P1_R_signals
inline constexpr std::uint32_t move_under_way = 1U << 16U;  // P2U_R_signals

miro_msgs::platform_control encode(const Command& command);
/// With the robot's own behaviour off, and its cliff reflex on.
miro_msgs::core_config encode_config(bool body_module_on);

/// Throws std::runtime_error for a reading of motion that cannot be true.
Sensors decode(const miro_msgs::platform_sensors& message);
State decode(const miro_msgs::platform_state& message);

}  // namespace tactus::miro
