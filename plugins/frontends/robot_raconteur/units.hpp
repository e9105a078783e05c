// The standard's JointPositionUnits and JointVelocityUnits.
#pragma once

#include <tactus/description.hpp>

#include <cstdint>

namespace tactus::raconteur {

enum class Quantity : std::uint8_t { position, velocity };

/// What to multiply by for SI. Throws std::invalid_argument if the code does not fit the joint.
double si_factor(const Joint& joint, Quantity quantity, std::int32_t unit_code);

}  // namespace tactus::raconteur
