#include "core/motion/spline.hpp"

#include <stdexcept>
#include <string>

namespace tactus::core {

Spline::Spline(const std::vector<Waypoint>& waypoints, std::span<const Limits> limits)
    : joint_count_(limits.size()) {
  std::vector<bool> fixed;
  for (std::size_t joint = 0; joint < joint_count_; ++joint)
    quintic_[joint] = limits[joint].limits_jerk();
  knots_.reserve(waypoints.size() * joint_count_);
  for (const Waypoint& waypoint : waypoints) {
    times_s_.push_back(waypoint.time_s);
    fixed.push_back(!waypoint.velocity.empty());
    for (std::size_t joint = 0; joint < joint_count_; ++joint) {
      knots_.push_back({waypoint.position[joint], fixed.back() ? waypoint.velocity[joint] : 0});
    }
  }
  const std::vector<bool> given = fixed;
  if (can_ease(0, limits)) fixed.front() = true;
  if (can_ease(waypoints.size() - 2, limits)) fixed.back() = true;
  solve_slopes(fixed);
  for (std::size_t joint = 0; joint < joint_count_; ++joint) tame(joint, limits[joint], given);
  choose_accelerations();
}

bool Spline::is_moving_at(std::size_t waypoint) const noexcept {
  return std::ranges::any_of(
      knots(waypoint), [](const JointState& joint) { return std::abs(joint.velocity) > 1e-9; });
}

double Spline::mean_velocity(std::size_t segment, std::size_t joint) const noexcept {
  return (knots(segment + 1)[joint].position - knots(segment)[joint].position) /
         duration_s(segment);
}

bool Spline::can_ease(std::size_t segment, std::span<const Limits> limits) const noexcept {
  for (std::size_t joint = 0; joint < joint_count_; ++joint) {
    const double distance = mean_velocity(segment, joint) * duration_s(segment);
    if (!core::can_ease(distance, duration_s(segment), limits[joint])) return false;
  }
  return true;
}

// The Thomas algorithm on the conditions for continuous acceleration; a free end has none.
// All joints share the matrix.
void Spline::solve_slopes(const std::vector<bool>& fixed) {
  const std::size_t last = this->last();
  std::vector<double> upper(last + 1);
  for (std::size_t i = 0; i <= last; ++i) {
    if (fixed[i]) continue;
    const double before = i > 0 ? 1 / duration_s(i - 1) : 0;
    const double after = i < last ? 1 / duration_s(i) : 0;
    const double pivot = 2 * (before + after) - (i > 0 ? before * upper[i - 1] : 0);
    upper[i] = after / pivot;
    for (std::size_t joint = 0; joint < joint_count_; ++joint) {
      double sum = i < last ? 3 * after * mean_velocity(i, joint) : 0;
      if (i > 0) sum += before * (3 * mean_velocity(i - 1, joint) - knot(i - 1, joint).velocity);
      knot(i, joint).velocity = sum / pivot;
    }
  }
  for (std::size_t i = last; i-- > 0;) {
    for (std::size_t joint = 0; joint < joint_count_; ++joint) {
      knot(i, joint).velocity -= upper[i] * knot(i + 1, joint).velocity;
    }
  }
}

// Each slope is flattened at most once, so stepping back keeps the work linear.
void Spline::tame(std::size_t joint, const Limits& limits, std::vector<bool> settled) {
  constexpr double harmless_overshoot = 1e-3;  // as at the crest of a densely sampled curve
  constexpr double rounding = 1e-9;
  for (std::size_t segment = 0; segment + 1 < times_s_.size();) {
    const auto [lowest, highest] = cubic(segment, joint).extent(duration_s(segment));
    const auto [low, high] =
        std::minmax(knot(segment, joint).position, knot(segment + 1, joint).position);
    const bool out_of_range = lowest < limits.lower - rounding || highest > limits.upper + rounding;
    const bool swings = lowest < low - harmless_overshoot || highest > high + harmless_overshoot;
    if ((out_of_range || swings) && !(settled[segment] && settled[segment + 1])) {
      for (const std::size_t end : {segment, segment + 1}) {
        if (!settled[end]) knot(end, joint).velocity = monotone_slope(end, joint);
        settled[end] = true;
      }
      if (segment > 0) --segment;
    } else if (out_of_range) {
      throw std::invalid_argument("the velocities of waypoints " + std::to_string(segment) +
                                  " and " + std::to_string(segment + 1) + " take joint " +
                                  std::to_string(joint) + " (counted from 0) out of its range");
    } else {
      ++segment;
    }
  }
}

double Spline::monotone_slope(std::size_t waypoint, std::size_t joint) const noexcept {
  return bounded_slope(
      knots(waypoint)[joint].velocity, mean_velocity(std::max<std::size_t>(waypoint, 1) - 1, joint),
      mean_velocity(std::min(waypoint, last() - 1), joint), quintic_[joint] ? 2 : 3);
}

// The gentler of the cubics' on either side, which are the same wherever the spline was left free.
void Spline::choose_accelerations() {
  const bool starts_in_motion = is_moving_at(0);
  const bool ends_in_motion = is_moving_at(last());
  for (std::size_t joint = 0; joint < joint_count_; ++joint) {
    if (!quintic_[joint]) continue;
    double before = starts_in_motion ? cubic(0, joint).acceleration(0) : 0;
    for (std::size_t i = 0; i < last(); ++i) {
      const Polynomial next = cubic(i, joint);
      const double after = next.acceleration(0);
      const double gentler = std::abs(before) < std::abs(after) ? before : after;
      knot(i, joint).acceleration = before * after > 0 ? gentler : 0;
      before = next.acceleration(duration_s(i));
    }
    knot(last(), joint).acceleration = ends_in_motion ? before : 0;
  }
}

bool Spline::continue_from(std::span<const JointState> state, std::span<const Limits> limits) {
  constexpr double nearest = 2e-3;  // twice the coarsest rounding that clients use
  constexpr double longest_s = 0.1;
  const double bend_s =
      std::clamp(times_s_[1], std::min(longest_s, times_s_.back()), times_s_.back());
  for (std::size_t joint = 0; joint < joint_count_; ++joint) {
    // With these, the bend takes less than half of the acceleration, and strays only a little.
    const double most_speed =
        std::min(limits[joint].acceleration * std::min(bend_s, longest_s) / 10, 0.02 / bend_s);
    if (std::abs(state[joint].position - knot(0, joint).position) > nearest ||
        std::abs(state[joint].velocity - knot(0, joint).velocity) > most_speed) {
      return false;
    }
  }
  for (std::size_t joint = 0; joint < joint_count_; ++joint) {
    const JointState& own = knot(0, joint);
    const Polynomial bend = Polynomial::between(
        {state[joint].position - own.position, state[joint].velocity - own.velocity,
         state[joint].acceleration - own.acceleration},
        {}, bend_s, quintic_[joint]);
    for (std::size_t i = 0; times_s_[i] < bend_s; ++i) {
      JointState& bent = knot(i, joint);
      bent = {bent.position + bend.position(times_s_[i]),
              bent.velocity + bend.velocity(times_s_[i]),
              bent.acceleration + bend.acceleration(times_s_[i])};
    }
  }
  return true;
}

}  // namespace tactus::core
