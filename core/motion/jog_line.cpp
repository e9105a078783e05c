#include "core/motion/jog_line.hpp"

namespace tactus::core {

JogLine::JogLine(const Description& robot, const Servos& servos)
    : servos_(servos),
      walker_(robot),
      columns_(robot.joints.size() + 1),
      points_(robot.chains.empty() ? 0 : capacity * columns_) {}

void JogLine::begin(const ChainTwists& twists, const ToolPoses& tools) noexcept {
  walker_.begin(servos_.reference_positions(), twists, tools);
  last_ = 0;
  allowances_[0] = {};
  store_step();
  extend(0, 0, 2);
  extend(0, first_rate(), capacity / 2);
}

void JogLine::extend(double place, double rate, int most) noexcept {
  for (; most > 0 && !is_blocked() && last_ - static_cast<std::int64_t>(place) < capacity - 3;
       --most) {
    if (last_ >= 2) {
      // For a little more than the present rate, so that the clock can speed up.
      const double braking = allowance(end()).braking;
      const double soon = rate + 2 * braking * servos_.period_s();
      if (static_cast<double>(end()) >
          looked_ahead(place, soon) + 0.6 * soon * soon / braking + 0.5)
        return;
    }
    if (walker_.step()) {
      ++last_;
      store_step();
      survey(last_ - 1);
    }
    if (is_blocked()) survey(last_);
  }
}

void JogLine::store_step() noexcept {
  const auto row = points_.begin() + static_cast<std::ptrdiff_t>(columns_) * (last_ % capacity);
  *std::copy_n(walker_.position().begin(), columns_ - 1, row) = walker_.time_s();
}

// Half of each joint's acceleration is for the bend, and half for changing speed.
void JogLine::survey(std::int64_t step) noexcept {
  Allowance allowed{unlimited, unlimited, 0};
  for (std::size_t i = 0; i < servos_.size(); ++i) {
    const Limits& limits = servos_[i].limits();
    const double before = point(step, i) - point(step - 1, i);
    const double after = point(step + 1, i) - point(step, i);
    const double earlier = step > 0 ? point(step - 1, i) - point(step - 2, i) : after;
    const double slope = std::max(std::abs(before), std::abs(after));
    if (slope < 1e-12) continue;
    const double jerk_rate = std::cbrt(limits.jerk / 3 / std::abs(after - 2 * before + earlier));
    allowed.squared_rate = std::min({allowed.squared_rate, jerk_rate * jerk_rate,
                                     limits.acceleration / 2 / std::abs(after - before)});
    const double braking =
        std::min(limits.acceleration, std::sqrt(limits.jerk * limits.velocity)) / 2;
    allowed.braking = std::min(allowed.braking, braking / slope);
    allowed.ramp_s = std::max(allowed.ramp_s, 2 * braking / limits.jerk);
  }
  constexpr double plenty = 1e18;  // keeps the arithmetic finite
  allowances_[step % capacity] = {std::min(allowed.squared_rate, plenty),
                                  std::min(allowed.braking, plenty), allowed.ramp_s};
}

double JogLine::point(std::int64_t step, std::size_t column) const noexcept {
  // Mirrored at both ends, so that the curve goes through them.
  if (last_ == 0) step = 0;
  if (step < 0) return 2 * point(0, column) - point(-step, column);
  if (step > last_) return 2 * point(last_, column) - point(2 * last_ - step, column);
  return points_[static_cast<std::size_t>(step % capacity) * columns_ + column];
}

JointState JogLine::curve(double place, std::size_t column) const noexcept {
  place = std::min(place, static_cast<double>(end()));
  const std::int64_t step =
      std::min(static_cast<std::int64_t>(place), std::max<std::int64_t>(end() - 1, 0));
  const double t = place - static_cast<double>(step);
  const double here = point(step, column);
  const double before = here - point(step - 1, column);
  const double after = point(step + 1, column) - here;
  const double later = point(step + 2, column) - point(step + 1, column);
  const double slope = (before + after) / 2;
  const double bend = after - before;
  const double twist = later - 2 * after + before;
  return {here + bend / 6 + (slope + (bend / 2 + twist * t / 6) * t) * t,
          slope + (bend + twist * t / 2) * t};
}

void JogLine::sample(double place, std::span<double> position) const noexcept {
  for (std::size_t i = 0; i < position.size(); ++i) position[i] = curve(place, i).position;
}

double JogLine::first_rate() const noexcept {
  double along = 0;
  double squared_slope = 0;
  for (std::size_t i = 0; i < servos_.size(); ++i) {
    const double slope = point(1, i) - point(0, i);
    along += slope * servos_[i].reference().velocity;
    squared_slope += slope * slope;
  }
  return along > 0 ? along / squared_slope : 0;
}

double JogLine::looked_ahead(double place, double rate) const noexcept {
  const auto step = std::min(static_cast<std::int64_t>(place), end());
  return place + rate * (servos_.period_s() + allowance(step).ramp_s);
}

bool JogLine::is_used_up(double place, double rate) const noexcept {
  return is_blocked() && looked_ahead(place, rate) > static_cast<double>(last_) - 1e-3;
}

double JogLine::rate_for(double speed, double place, double rate) const noexcept {
  const double ahead = looked_ahead(place, rate);
  if (ahead >= static_cast<double>(end())) return 0;
  const auto braking_in = [&](std::int64_t step) {
    return std::min(allowance(step).braking, allowance(step + 1).braking);
  };
  const auto step = static_cast<std::int64_t>(ahead);
  double squared_rate = 0;
  for (std::int64_t later = end() - 1; later > step; --later) {
    squared_rate = std::min(allowance(later).squared_rate, squared_rate + 2 * braking_in(later));
  }
  const double t = ahead - static_cast<double>(step);
  squared_rate =
      std::min(squared_rate + 2 * braking_in(step) * (1 - t),
               std::lerp(allowance(step).squared_rate, allowance(step + 1).squared_rate, t));

  const double middle = place + rate * servos_.period_s() / 2;  // of the coming cycle
  JointValues slope;
  for (std::size_t i = 0; i < servos_.size(); ++i) slope[i] = curve(middle, i).velocity;
  return std::min({std::sqrt(squared_rate), 0.998 * servos_.headroom(slope, servos_.all()),
                   speed / curve(middle, columns_ - 1).velocity});
}

}  // namespace tactus::core
