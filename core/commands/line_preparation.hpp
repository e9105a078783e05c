// Plans an arm's move to a pose as a trajectory, so that it is checked for reach before it starts.
#pragma once

#include <memory>
#include <string>

#include "core/commands/number_check.hpp"
#include "core/motion/trajectory.hpp"

namespace tactus::core {

struct PreparedLine {
  std::shared_ptr<const Trajectory> trajectory;
  std::string remark;  // if the arm has too few joints for the orientation
};

/// From those joint positions. Throws std::invalid_argument if the TCP cannot go all the way.
PreparedLine prepare_line(std::size_t chain, const Pose& goal, bool has_orientation,
                          const Pose& tool, std::span<const double> position,
                          const Envelope& envelope);

}  // namespace tactus::core
