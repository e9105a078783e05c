#include "units.hpp"

#include <array>
#include <stdexcept>
#include <string>

namespace tactus::raconteur {
namespace {

struct Unit {
  const char* name;
  JointType joint_type;
  double si_factor;
};

constexpr double tick = 1.0 / (1 << 20);  // of a metre, or of a turn

// In the order of their codes.
constexpr std::array<Unit, 7> units{{
    {"meter", JointType::prismatic, 1},
    {"radian", JointType::revolute, 1},
    {"degree", JointType::revolute, pi / 180},
    {"ticks_lin", JointType::prismatic, tick},
    {"ticks_rot", JointType::revolute, 2 * pi * tick},
    {"nanoticks_lin", JointType::prismatic, 1e-9 * tick},
    {"nanoticks_rot", JointType::revolute, 2e-9 * pi * tick},
}};

}  // namespace

double si_factor(const Joint& joint, Quantity quantity, std::int32_t unit_code) {
  if (unit_code == 0) return 1;
  const bool is_position = quantity == Quantity::position;
  const std::int32_t first_code = is_position ? 1 : 16;
  const std::int32_t last_code = first_code + static_cast<std::int32_t>(units.size()) - 1;
  if (unit_code < first_code || unit_code > last_code) {
    throw std::invalid_argument("the unit of " + joint.name + " is " + std::to_string(unit_code) +
                                "; expected 0, or " + std::to_string(first_code) + " to " +
                                std::to_string(last_code) + " for a " +
                                (is_position ? "position" : "velocity"));
  }
  const Unit& unit = units.at(static_cast<std::size_t>(unit_code - first_code));
  if (unit.joint_type != joint.type) {
    throw std::invalid_argument("the unit of " + joint.name + " is " + unit.name +
                                (is_position ? "" : "_second") + ", but the joint is " +
                                (joint.type == JointType::revolute ? "revolute" : "prismatic"));
  }
  return unit.si_factor;
}

}  // namespace tactus::raconteur
