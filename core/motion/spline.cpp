#include "core/motion/spline.hpp"

#include <stdexcept>
#include <string>

namespace tactus::core {

std::pair<double, double> Cubic::extent(double end) const noexcept {
  std::pair<double, double> extent = std::minmax(position(0), position(end));
  const double discriminant = c2 * c2 - 3 * c3 * c1;
  if (discriminant < 0) return extent;
  // The form of the roots that is accurate when c3 is small. A division by zero fails the test.
  const double q = -(c2 + std::copysign(std::sqrt(discriminant), c2));
  for (const double t : {q / (3 * c3), c1 / q}) {
    if (t > 0 && t < end) {
      extent = {std::min(extent.first, position(t)), std::max(extent.second, position(t))};
    }
  }
  return extent;
}

double Cubic::peak_speed(double begin, double end) const noexcept {
  const double vertex = c3 == 0 ? begin : std::clamp(-c2 / (3 * c3), begin, end);
  return std::max({std::abs(velocity(begin)), std::abs(velocity(vertex)), std::abs(velocity(end))});
}

double Cubic::peak_acceleration(double begin, double end) const noexcept {
  return std::max(std::abs(acceleration(begin)), std::abs(acceleration(end)));
}

Spline::Spline(const std::vector<Waypoint>& waypoints, std::span<const Limits> limits)
    : joint_count_(limits.size()) {
  std::vector<bool> fixed;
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
}

double Spline::mean_velocity(std::size_t segment, std::size_t joint) const noexcept {
  return (knot(segment + 1, joint).position - knot(segment, joint).position) / duration_s(segment);
}

// A cubic from rest peaks at up to 1.5 times its mean speed, and 6 times that over its duration.
bool Spline::can_ease(std::size_t segment, std::span<const Limits> limits) const noexcept {
  for (std::size_t joint = 0; joint < joint_count_; ++joint) {
    const double speed = std::abs(mean_velocity(segment, joint));
    if (1.5 * speed > limits[joint].velocity) return false;
    if (6 * speed / duration_s(segment) > limits[joint].acceleration) return false;
  }
  return true;
}

// The Thomas algorithm on the conditions for continuous acceleration; a free end has none.
// All joints share the matrix.
void Spline::solve_slopes(const std::vector<bool>& fixed) {
  const std::size_t last = times_s_.size() - 1;
  std::vector<double> upper(last + 1);
  for (std::size_t i = 0; i <= last; ++i) {
    if (fixed[i]) continue;
    const double before = i > 0 ? 1 / duration_s(i - 1) : 0;
    const double after = i < last ? 1 / duration_s(i) : 0;
    const double pivot = 2 * (before + after) - (i > 0 ? before * upper[i - 1] : 0);
    upper[i] = after / pivot;
    for (std::size_t joint = 0; joint < joint_count_; ++joint) {
      double sum = i < last ? 3 * after * mean_velocity(i, joint) : 0;
      if (i > 0) sum += before * (3 * mean_velocity(i - 1, joint) - slope(i - 1, joint));
      slope(i, joint) = sum / pivot;
    }
  }
  for (std::size_t i = last; i-- > 0;) {
    for (std::size_t joint = 0; joint < joint_count_; ++joint) {
      slope(i, joint) -= upper[i] * slope(i + 1, joint);
    }
  }
}

// Each slope is flattened at most once, so stepping back keeps the work linear.
void Spline::tame(std::size_t joint, const Limits& limits, std::vector<bool> settled) {
  constexpr double harmless_overshoot = 1e-3;  // as at the crest of a densely sampled curve
  constexpr double rounding = 1e-9;
  for (std::size_t segment = 0; segment + 1 < times_s_.size();) {
    const auto [lowest, highest] = piece(segment, joint).extent(duration_s(segment));
    const auto [low, high] =
        std::minmax(knot(segment, joint).position, knot(segment + 1, joint).position);
    const bool out_of_range = lowest < limits.lower - rounding || highest > limits.upper + rounding;
    const bool swings = lowest < low - harmless_overshoot || highest > high + harmless_overshoot;
    if ((out_of_range || swings) && !(settled[segment] && settled[segment + 1])) {
      for (const std::size_t end : {segment, segment + 1}) {
        if (!settled[end]) slope(end, joint) = monotone_slope(end, joint);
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

// Hyman's bound: between two such slopes a cubic does not overshoot.
double Spline::monotone_slope(std::size_t waypoint, std::size_t joint) const noexcept {
  const double before = mean_velocity(std::max<std::size_t>(waypoint, 1) - 1, joint);
  const double after = mean_velocity(std::min(waypoint, times_s_.size() - 2), joint);
  const double velocity = knot(waypoint, joint).velocity;
  if (before * after <= 0 || velocity * after <= 0) return 0;
  return std::copysign(std::min({std::abs(velocity), 3 * std::abs(before), 3 * std::abs(after)}),
                       after);
}

}  // namespace tactus::core
