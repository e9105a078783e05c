// The settings that belong to the engine rather than to a plugin, each declared once.
#pragma once

#include <tactus/field.hpp>

#include <vector>

#include "core/control/loop_thread.hpp"
#include "core/control/policy.hpp"

namespace tactus::core {

/// A file that names no version is version 1.
inline constexpr int config_format_version = 1;

std::vector<Field> top_level_fields();
std::vector<Field> loop_fields();
/// In each robot's table, beside its plugin's.
std::vector<Field> robot_fields();
/// Any other of those keys is the plugin's if it declares it, as an older plugin may.
bool is_reserved_for_engine(std::string_view robot_key);
/// In each controller's table, beside its plugin's.
std::vector<Field> controller_fields();
/// In robots.NAME.limits.JOINT.
std::vector<Field> limit_fields();

// These take checked records.
LoopSettings loop_settings_from(const Value& loop);
/// Of a robot or a controller.
std::int64_t budget_ns_from(const Value& settings, const LoopSettings& loop);
Policy policy_from(const Value& robot, const LoopSettings& loop, bool simulated);

}  // namespace tactus::core
