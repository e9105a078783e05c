#include "core/motion/point_to_point.hpp"

#include <tactus/field.hpp>

namespace tactus::core {
namespace {

double braking_travel(double velocity, double acceleration) noexcept {
  return velocity * std::abs(velocity) / (2 * acceleration);
}

Trapezoid profile_of(const PointToPoint::Leg& leg, double top_speed) noexcept {
  return {leg.start, leg.goal, top_speed, leg.acceleration};
}

}  // namespace

Trapezoid::Trapezoid(const JointState& start, double goal, double top_speed,
                     double acceleration) noexcept
    : start_(start), goal_(goal) {
  // The cruise heads from where braking at once would end towards the goal.
  const double beyond = goal - start.position - braking_travel(start.velocity, acceleration);
  const double direction = std::copysign(1.0, beyond);
  const double distance = direction * (goal - start.position);
  const double velocity = direction * start.velocity;
  const double peak = std::sqrt(std::max(acceleration * distance + velocity * velocity / 2, 0.0));
  const double speed = std::min(top_speed, peak);

  cruise_velocity_ = direction * speed;
  ramp_s_ = speed == velocity ? 0 : std::abs(speed - velocity) / acceleration;
  brake_s_ = speed == 0 ? 0 : speed / acceleration;
  const double cruise = distance - (velocity + speed) / 2 * ramp_s_ - speed / 2 * brake_s_;
  duration_s_ = ramp_s_ + (speed < peak ? std::max(cruise / speed, 0.0) : 0) + brake_s_;
}

double Trapezoid::position_at(double time_s) const noexcept {
  const double left_s = duration_s_ - time_s;
  if (left_s <= 0) return goal_;
  if (left_s < brake_s_) return goal_ - cruise_velocity_ * left_s * left_s / (2 * brake_s_);
  const double change = cruise_velocity_ - start_.velocity;
  if (time_s < ramp_s_) {
    return start_.position + (start_.velocity + change * time_s / (2 * ramp_s_)) * time_s;
  }
  return start_.position + cruise_velocity_ * time_s - change * ramp_s_ / 2;
}

void PointToPoint::plan(double period_s) noexcept {
  if (std::ranges::all_of(legs_, [](const Leg& leg) { return leg.start.velocity == 0; })) {
    plan_from_rest();
  } else {
    plan_in_motion(period_s);
  }
  duration_s_ = 0;
  for (const Trapezoid& profile : profiles_) {
    duration_s_ = std::max(duration_s_, profile.duration_s());
  }
}

void PointToPoint::sample(double time_s, std::span<double> position) const noexcept {
  for (std::size_t i = 0; i < profiles_.size(); ++i) position[i] = profiles_[i].position_at(time_s);
}

// One profile, in fractions of the whole way, scaled to each joint's distance.
void PointToPoint::plan_from_rest() noexcept {
  constexpr double negligible = 1e-12;
  double speed = unlimited;
  double acceleration = unlimited;
  for (const Leg& leg : legs_) {
    const double distance = std::max(std::abs(leg.goal - leg.start.position), negligible);
    speed = std::min(speed, leg.top_speed / distance);
    acceleration = std::min(acceleration, leg.acceleration / distance);
  }
  for (std::size_t i = 0; i < legs_.size(); ++i) {
    const Leg& leg = legs_[i];
    const double distance = std::abs(leg.goal - leg.start.position);
    profiles_[i] = distance < negligible
                       ? Trapezoid({leg.goal, 0}, leg.goal, leg.top_speed, leg.acceleration)
                       : Trapezoid(leg.start, leg.goal, speed * distance, acceleration * distance);
  }
}

// Each joint keeps its full acceleration, and cruises as slowly as the slowest joint lets it.
void PointToPoint::plan_in_motion(double period_s) noexcept {
  double slowest_s = 0;
  for (Leg& leg : legs_) {
    // A set-point's velocity is a cycle's mean, so while braking it is half a step too high.
    const double speed = std::abs(leg.start.velocity);
    const double ahead = std::copysign(1.0, leg.start.velocity) * (leg.goal - leg.start.position);
    if (braking_travel(speed, leg.acceleration) > ahead) {
      const double needed = std::sqrt(2 * leg.acceleration * std::max(ahead, 0.0));
      leg.start.velocity = std::copysign(std::max(speed - leg.acceleration * period_s / 2, needed),
                                         leg.start.velocity);
    }
    slowest_s = std::max(slowest_s, profile_of(leg, leg.top_speed).duration_s());
  }
  for (std::size_t i = 0; i < legs_.size(); ++i) {
    double too_slow = 0;
    double fast_enough = legs_[i].top_speed;
    for (int halving = 0; halving < 32; ++halving) {
      const double speed = (too_slow + fast_enough) / 2;
      (profile_of(legs_[i], speed).duration_s() > slowest_s ? too_slow : fast_enough) = speed;
    }
    profiles_[i] = profile_of(legs_[i], fast_enough);
  }
}

}  // namespace tactus::core
