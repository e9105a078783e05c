// Waypoints that went through a text file are rounded to a few decimals. Where they are dense, a
// spline through them would shake. Not for the loop thread.
#pragma once

#include <tactus/commands.hpp>

#include "core/motion/limits.hpp"

namespace tactus::core {

/// Moves positions, by less than their last decimal, onto a smooth curve, and evens out times that
/// were even before they were rounded. The first and last waypoints stay. If any position moves,
/// the given velocities no longer fit and are dropped, and the result is true.
bool undo_rounding(std::vector<Waypoint>& waypoints, std::span<const Limits> limits);

}  // namespace tactus::core
