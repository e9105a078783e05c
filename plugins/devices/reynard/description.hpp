// Reynard as a standard robot.
#pragma once

#include <tactus/description.hpp>

namespace tactus::reynard {

Description describe_reynard();

}  // namespace tactus::reynard
