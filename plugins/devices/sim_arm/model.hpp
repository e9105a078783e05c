// Which arm is simulated: the built-in one, or the one that the settings or a file give.
#pragma once

#include <tactus/description.hpp>
#include <tactus/host.hpp>

#include <vector>

namespace tactus::sim_arm {

std::vector<Field> model_settings();

/// The joints and chains. Throws SettingError.
Description model_from(const Value& settings, const Host& host);

}  // namespace tactus::sim_arm
