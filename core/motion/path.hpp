#pragma once

#include <span>

namespace tactus::core {

/// Where a motion goes, fixed once. A PathClock decides how far along it the robot is.
class Path {
 public:
  /// Past its end, a path stays there.
  virtual void sample(double place, std::span<double> position) const noexcept = 0;

 protected:
  ~Path() = default;
};

}  // namespace tactus::core
