#include "joint_limits.hpp"

#include <stdexcept>

#include "protocol.hpp"

namespace tactus::robomaster {

JointLimits::JointLimits(const Settings& settings, const std::vector<Joint>& allowed) {
  const std::vector<Axis> axes = joint_axes(settings);
  const std::vector<Joint> declared = describe_body(settings).joints;
  for (std::size_t i = 0; i < axes.size(); ++i) {
    declared_[axes[i]] = declared.at(i);
    allowed_[axes[i]] = allowed.at(i);
  }
  for (const Axis axis : {Axis::x, Axis::y}) {
    declared_[axis] = declared_.at(Axis::forward);
    allowed_[axis] = allowed_.at(Axis::forward);
    declared_[axis].name = axis == Axis::x ? "the odometry's x" : "the odometry's y";
  }
}

void JointLimits::require_kept(const Sweep& sweep, double position) const {
  const Joint& declared = declared_.at(sweep.axis);
  const Joint& allowed = allowed_.at(sweep.axis);
  const auto refuse = [&](const std::string& what) {
    throw std::invalid_argument("the config limits " + declared.name + what);
  };
  const auto amount = [&](double value) {
    return format_number(value, 3) + " " + unit(sweep.axis);
  };
  constexpr double rounding = 1e-9;
  const auto [back, forth] = sweep.travel;
  if (allowed.lower > declared.lower && back < 0 && position + back < allowed.lower - rounding) {
    refuse(" to at least " + amount(allowed.lower) + ", and this could take it lower");
  }
  if (allowed.upper < declared.upper && forth > 0 && position + forth > allowed.upper + rounding) {
    refuse(" to at most " + amount(allowed.upper) + ", and this could take it higher");
  }
  if (forth - back <= noise(sweep.axis) / 2) return;  // it stays where it is
  if (allowed.velocity < declared.velocity && sweep.speed > allowed.velocity + rounding) {
    refuse(" to " + amount(allowed.velocity) + "/s, and " +
           (sweep.speed == unlimited ? "the robot would choose its own speed: use a jog"
                                     : "this asks for " + amount(sweep.speed) + "/s"));
  }
  if (allowed.acceleration < declared.acceleration ||
      (allowed.jerk > 0 && allowed.jerk < unlimited)) {
    refuse(" in acceleration or jerk, and the robot would choose its own: use a jog");
  }
}

}  // namespace tactus::robomaster
