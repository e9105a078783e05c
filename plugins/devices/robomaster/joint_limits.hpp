// What the config's `limits` and goal tolerances mean for the moves that the robot runs by itself.
#pragma once

#include <tactus/description.hpp>

#include <map>
#include <string>
#include <vector>

#include "commands.hpp"

namespace tactus::robomaster {

class JointLimits {
 public:
  /// `allowed` has the joints as the config has left them.
  JointLimits(const Settings& settings, const std::vector<Joint>& allowed);

  /// Throws std::invalid_argument if the sweep could break a limit that the config has tightened.
  void require_kept(const Sweep& sweep, double position) const;

  const std::string& name(Axis axis) const { return declared_.at(axis).name; }
  const char* unit(Axis axis) const {
    return declared_.at(axis).type == JointType::prismatic ? "m" : "rad";
  }
  double tolerance(Axis axis) const { return allowed_.at(axis).tolerance; }
  /// A change no larger than this may be noise.
  double noise(Axis axis) const { return declared_.at(axis).tolerance / 2; }

 private:
  std::map<Axis, Joint> declared_;
  std::map<Axis, Joint> allowed_;
};

}  // namespace tactus::robomaster
