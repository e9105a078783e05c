#pragma once

#include <tactus/description.hpp>

#include <array>

namespace tactus::support {

struct ArmState {
  std::array<double, max_joints> position{};
  std::array<double, max_joints> velocity{};
};

}  // namespace tactus::support
