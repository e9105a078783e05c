#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/motion/spline.hpp"

namespace tactus::core {

/// Slows a spline's clock just where the spline would exceed a limit, and to rest at both ends.
/// The path is unchanged, and so is the timing of a spline that is already legal.
class TimeScaling {
 public:
  struct Place {
    std::size_t node = 0;  // where to resume the search
    std::size_t segment = 0;
    double spline_time_s = 0;
  };

  TimeScaling(const Spline& spline, std::span<const Limits> limits);

  double duration_s() const noexcept { return nodes_.back().real_time_s; }
  /// Times only rise from one call to the next.
  Place advance(const Place& from, double real_time_s) const noexcept;

 private:
  struct Node {
    double spline_time_s;
    double real_time_s;
    double rate;  // of the spline's clock; squared while it is being worked out
    std::size_t segment;
  };

  void lay_out(const Spline& spline);
  /// The highest squared rate at one end of an interval, given that at its other end.
  double reachable(const Spline& spline, std::span<const Limits> limits, std::size_t interval,
                   double other_end, double& ceiling) const;

  std::vector<Node> nodes_;
};

}  // namespace tactus::core
