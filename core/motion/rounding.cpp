#include "core/motion/rounding.hpp"

namespace tactus::core {
namespace {

constexpr std::size_t fewest_dense_waypoints = 4;

/// The last decimal that all of the values keep, in their own unit or in degrees. Zero if none.
double last_decimal(const std::vector<double>& values) {
  constexpr double degree = pi / 180;
  for (const double step : {1e-3, 1e-2 * degree, 1e-4, 1e-3 * degree, 1e-5, 1e-4 * degree, 1e-6}) {
    // Loose enough for numbers that were kept in single precision.
    const auto is_multiple = [&](double value) {
      return std::abs(std::remainder(value, step)) < step / 200;
    };
    if (std::ranges::all_of(values, is_multiple)) return step;
  }
  return 0;
}

void even_out(std::vector<double>& times_s) {
  const double step_s = last_decimal(times_s);
  const double gap_s = (times_s.back() - times_s.front()) / static_cast<double>(times_s.size() - 1);
  std::vector<double> even = times_s;
  for (std::size_t i = 1; i + 1 < even.size(); ++i) {
    even[i] = times_s.front() + gap_s * static_cast<double>(i);
    if (std::abs(even[i] - times_s[i]) > step_s) return;
  }
  times_s = even;
}

/// What a smoothing spline takes off each value. It minimises the squared change plus width^4 times
/// the squared second derivative, with both ends held.
std::vector<double> roughness_of(const std::vector<double>& values,
                                 const std::vector<double>& times_s, double width_s) {
  const std::size_t count = values.size();
  std::vector<std::array<double, 3>> band(count);  // the diagonal, and the two beside it
  std::vector<double> change(count);
  for (std::size_t i = 1; i + 1 < count; ++i) {
    const double before = 1 / (times_s[i] - times_s[i - 1]);
    const double after = 1 / (times_s[i + 1] - times_s[i]);
    const double span_s = (times_s[i + 1] - times_s[i - 1]) / 2;
    const std::array stencil{before, -before - after, after};
    const double weight = std::pow(width_s, 4) / span_s;
    const double bend = (values[i + 1] - values[i]) * after - (values[i] - values[i - 1]) * before;
    band[i][0] += span_s;
    for (std::size_t row = 0; row < 3; ++row) {
      change[i - 1 + row] += weight * stencil[row] * bend;
      for (std::size_t column = row; column < 3; ++column) {
        band[i - 1 + row][column - row] += weight * stencil[row] * stencil[column];
      }
    }
  }
  band.front()[0] = band.back()[0] = unlimited;

  // Gaussian elimination within the band, which needs no pivoting since the matrix is positive.
  for (std::size_t i = 0; i < count; ++i) {
    for (std::size_t k = 1; k < 3 && i + k < count; ++k) {
      const double factor = band[i][k] / band[i][0];
      for (std::size_t column = k; column < 3; ++column)
        band[i + k][column - k] -= factor * band[i][column];
      change[i + k] -= factor * change[i];
    }
  }
  for (std::size_t i = count; i-- > 0;) {
    for (std::size_t k = 1; k < 3 && i + k < count; ++k) change[i] -= band[i][k] * change[i + k];
    change[i] /= band[i][0];
  }
  return change;
}

bool smooth(std::vector<double>& positions, const std::vector<double>& times_s,
            const Limits& limits) {
  const double step = last_decimal(positions);
  const double gap_s = (times_s.back() - times_s.front()) / static_cast<double>(times_s.size() - 1);
  // Over this width, one step of rounding takes a tenth of the acceleration or jerk limit.
  const double wanted_s =
      std::max(std::sqrt(10 * step / limits.acceleration), std::cbrt(10 * step / limits.jerk));
  if (gap_s > 2.5 * wanted_s) return false;

  double width_s = std::min(wanted_s, 300 * gap_s);  // wider ones lose too many digits
  for (int narrowing = 0; narrowing < 12; ++narrowing, width_s *= 0.75) {
    const std::vector<double> change = roughness_of(positions, times_s, width_s);
    if (!std::ranges::all_of(change, [&](double size) { return std::abs(size) < 0.95 * step; }))
      continue;
    if (std::ranges::all_of(change, [](double size) { return std::abs(size) < 1e-9; }))
      return false;
    for (std::size_t i = 0; i < positions.size(); ++i) {
      positions[i] = std::clamp(positions[i] - change[i], limits.lower, limits.upper);
    }
    return true;
  }
  return false;
}

}  // namespace

bool undo_rounding(std::vector<Waypoint>& waypoints, std::span<const Limits> limits) {
  if (waypoints.size() < fewest_dense_waypoints) return false;
  std::vector<double> times_s;
  times_s.reserve(waypoints.size());
  for (const Waypoint& waypoint : waypoints) times_s.push_back(waypoint.time_s);
  even_out(times_s);

  bool moved = false;
  std::vector<double> positions(waypoints.size());
  for (std::size_t joint = 0; joint < limits.size(); ++joint) {
    for (std::size_t i = 0; i < waypoints.size(); ++i) positions[i] = waypoints[i].position[joint];
    if (!smooth(positions, times_s, limits[joint])) continue;
    moved = true;
    for (std::size_t i = 0; i < waypoints.size(); ++i) waypoints[i].position[joint] = positions[i];
  }
  for (std::size_t i = 0; i < waypoints.size(); ++i) {
    waypoints[i].time_s = times_s[i];
    if (moved) waypoints[i].velocity.clear();
  }
  return moved;
}

}  // namespace tactus::core
