#include "core/motion/trajectory.hpp"

namespace tactus::core {

Trajectory::Trajectory(const std::vector<Waypoint>& waypoints, std::span<const Limits> limits)
    : spline_(waypoints, limits), scaling_(spline_, limits) {
  for (std::size_t i = 0; i < waypoints.size(); ++i) {
    const std::vector<double>& position = waypoints[i].position_tolerance;
    const std::vector<double>& velocity = waypoints[i].velocity_tolerance;
    if (position.empty() && velocity.empty()) continue;
    tolerances_.resize(waypoints.size() * limits.size());
    for (std::size_t joint = 0; joint < limits.size(); ++joint) {
      tolerances_[i * limits.size() + joint] = {position.empty() ? 0 : position[joint],
                                                velocity.empty() ? 0 : velocity[joint]};
    }
  }
}

Trajectory::Place Trajectory::sample(const Place& from, double time_s,
                                     std::span<double> position) const noexcept {
  const Place place = scaling_.advance(from, time_s);
  const double into_s = place.spline_time_s - spline_.times_s()[place.segment];
  const bool ended = time_s >= duration_s();
  for (std::size_t joint = 0; joint < position.size(); ++joint) {
    position[joint] = ended ? spline_.knot(last_waypoint(), joint).position
                            : spline_.piece(place.segment, joint).position(into_s);
  }
  return place;
}

}  // namespace tactus::core
