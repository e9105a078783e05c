#include "core/motion/path_clock.hpp"

namespace tactus::core {
namespace {

constexpr double slowest_probe = 1e-4;  // of the rates at which a slope is measured
constexpr double flat = 1e-9;           // a slope that says nothing about the rate

/// Narrows the rates to those at which slope times rate is one of the velocities.
void narrow(Interval& rates, double slope, const Interval& velocities) noexcept {
  if (std::abs(slope) < flat) return;
  const double one = velocities.lowest / slope;
  const double other = velocities.highest / slope;
  rates = {std::max(rates.lowest, std::min(one, other)),
           std::min(rates.highest, std::max(one, other))};
}

}  // namespace

void PathClock::start(const Start& start) noexcept {
  for (std::size_t i = 0; i < states_.size(); ++i) states_[i] = servos_[i].reference();
  joints_ = start.joints;
  place_ = start.place;
  rate_ = start.rate;
  timed_ = start.timed;
  steady_ = true;
}

void PathClock::advance(const Path& path, double wanted_rate, const Ramp& ramp) noexcept {
  const double period_s = servos_.period_s();
  wanted_rate = within_shared_limits(wanted_rate);
  if (!timed_ || !steady_ || wanted_rate != rate_) {
    const double rate = next_rate(path, wanted_rate, ramp);
    steady_ = std::exchange(rate_, rate) == rate;
  }
  place_ += rate_ * period_s;

  JointValues position;
  if (rate_ > 0) path.sample(place_, std::span(position).first(states_.size()));
  const double per_s = 1 / period_s;
  for (std::size_t i = 0; i < states_.size(); ++i) {
    if (!joints_[i]) continue;
    JointState& state = states_[i];
    const double next = rate_ > 0 ? position[i] : state.position;
    const double velocity = (next - state.position) * per_s;
    state = {next, velocity, (velocity - state.velocity) * per_s};
  }
}

double PathClock::within_shared_limits(double wanted_rate) const noexcept {
  if (servos_.shared_limits().empty() || rate_ == 0) return wanted_rate;
  JointValues velocity;
  for (std::size_t i = 0; i < states_.size(); ++i)
    velocity[i] = joints_[i] ? states_[i].velocity : 0;
  return std::min(wanted_rate, rate_ * shared_headroom(servos_.shared_limits(), velocity));
}

// Over one cycle, each joint's velocity is very nearly its slope times the rate. Measuring the
// slope again at the rate found takes out the rest.
double PathClock::next_rate(const Path& path, double wanted_rate, const Ramp& ramp) const noexcept {
  double rate = rate_ > 0 ? rate_ : wanted_rate;
  for (int round = 0; round < 3; ++round) {
    const double probe = std::max(rate, slowest_probe);
    const double advance = probe * servos_.period_s();
    JointValues slope;
    path.sample(place_ + advance, std::span(slope).first(states_.size()));
    for (std::size_t i = 0; i < states_.size(); ++i) {
      slope[i] = joints_[i] ? (slope[i] - states_[i].position) / advance : 0;
    }
    rate = nearest_legal(rate_towards(wanted_rate, slope, ramp), slope);
    if (rate == probe || rate == 0) break;
  }
  return rate;
}

// The speed along the path is steered like one joint's, so that it levels off within the jerk
// limit.
double PathClock::rate_towards(double wanted_rate, const JointValues& slope,
                               const Ramp& ramp) const noexcept {
  const double period_s = servos_.period_s();
  double steepness = 0;
  for (std::size_t i = 0; i < states_.size(); ++i) steepness += slope[i] * slope[i];
  steepness = std::sqrt(steepness);
  if (steepness < flat) return wanted_rate;

  const bool rising = wanted_rate > rate_;
  DirectionLimits along;
  double speed = 0;
  double acceleration = 0;
  for (std::size_t i = 0; i < states_.size(); ++i) {
    along.include(slope[i] / steepness, servos_[i].limits(), rising ? ramp : Ramp{});
    speed += states_[i].velocity * slope[i] / steepness;
    acceleration += states_[i].acceleration * slope[i] / steepness;
  }
  for (std::size_t i = 0; i < states_.size(); ++i) {
    // In a bend, half of the jerk is left for the change of direction.
    const Limits& limits = servos_[i].limits();
    const double sideways = states_[i].acceleration - acceleration * slope[i] / steepness;
    if (joints_[i] && std::abs(sideways) > 1e-4 * limits.acceleration)
      along.jerk = std::min(along.jerk, limits.jerk / 2);
  }
  const double steepness_before = rate_ > 0 ? speed / rate_ : steepness;
  const JointState goal{0, wanted_rate * steepness,
                        wanted_rate * (steepness - steepness_before) / period_s};
  double next = velocity_towards(goal, {0, speed}, along.jerk, period_s);
  if (rising) {
    const double most =
        std::min(along.acceleration, std::max(acceleration, 0.0) + along.jerk * period_s);
    next =
        std::min(next, std::max(speed + most * period_s * rounding_allowance, rate_ * steepness));
  }
  return std::min(next == goal.velocity ? wanted_rate : next / steepness, highest_rate());
}

// At full rate a timed path may need all of a jerk limit itself, so the rate nears 1 ever more
// slowly. This is the fastest approach that is legal whatever the path does meanwhile.
double PathClock::highest_rate() const noexcept {
  if (!timed_) return unlimited;
  double gain_per_s = unlimited;
  for (std::size_t i = 0; i < states_.size(); ++i) {
    const Limits& limits = servos_[i].limits();
    if (!joints_[i] || !limits.limits_jerk()) continue;
    gain_per_s = std::min({gain_per_s, limits.jerk / (2 * limits.acceleration),
                           std::sqrt(limits.jerk / limits.velocity)});
  }
  constexpr double finish = 0.002;  // within the share of the jerk limit that plans leave free
  return std::min(rate_ + gain_per_s * servos_.period_s() * (1 - rate_ + finish), 1.0);
}

double PathClock::nearest_legal(double rate, const JointValues& slope) const noexcept {
  double steepest = 0;
  for (std::size_t i = 0; i < states_.size(); ++i) {
    steepest = std::max(steepest, std::abs(slope[i]) / servos_[i].limits().acceleration);
  }
  Interval wise{-unlimited, unlimited};
  Interval legal = wise;
  for (std::size_t i = 0; i < states_.size(); ++i) {
    const Limits& limits = servos_[i].limits();
    narrow(legal, slope[i], reachable_velocities(states_[i], limits, servos_.period_s()));

    // A joint that barely moves has little hold on the rate. If its acceleration reached the limit,
    // the rate would have to change faster than the others' jerk limits allow.
    if (!timed_ || !limits.limits_jerk() ||
        std::abs(slope[i]) / limits.acceleration > 0.7 * steepest)
      continue;
    const double change = 0.75 * limits.acceleration * servos_.period_s();
    narrow(wise, slope[i], {states_[i].velocity - change, states_[i].velocity + change});
  }
  rate = Interval{std::min(wise.lowest, rate_), std::max(wise.highest, rate_)}.nearest(rate);
  // If the joints disagree, the rate stays as steady as it can and the limiter does the rest.
  rate = legal.lowest <= legal.highest ? legal.nearest(rate)
                                       : Interval{legal.highest, legal.lowest}.nearest(rate_);
  return rate < 1e-9 ? 0 : std::min(rate, timed_ ? 1 : unlimited);
}

// Brakes a copy of the clock in a few long steps.
bool PathClock::can_stop_within(const Path& path, double time_s) const noexcept {
  constexpr int steps = 20;
  const double step_s = time_s / steps;
  const std::size_t count = states_.size();
  JointValues position;
  JointValues velocity;
  JointValues slope;
  for (std::size_t i = 0; i < count; ++i) {
    position[i] = states_[i].position;
    velocity[i] = states_[i].velocity;
  }
  double place = place_;
  double rate = rate_;
  for (int step = 0; step <= steps && rate > 0; ++step) {
    // A step's velocity is that of its middle, and the first starts from the present one.
    const double change_s = step == 0 ? step_s / 2 : step_s;
    path.sample(place + rate * step_s, std::span(slope).first(count));
    Interval legal{0, unlimited};
    for (std::size_t i = 0; i < count; ++i) {
      const double change = servos_[i].limits().acceleration * change_s;
      slope[i] = joints_[i] ? (slope[i] - position[i]) / (rate * step_s) : 0;
      narrow(legal, slope[i], {velocity[i] - change, velocity[i] + change});
    }
    rate = std::min(rate, legal.lowest);
    place += rate * step_s;
    path.sample(place, std::span(slope).first(count));
    for (std::size_t i = 0; i < count; ++i) {
      velocity[i] = (slope[i] - std::exchange(position[i], slope[i])) / step_s;
    }
  }
  return rate <= 0;
}

}  // namespace tactus::core
