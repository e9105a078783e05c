#pragma once

#include <algorithm>
#include <cstdint>

namespace tactus::rt {

/// Learns how long before a deadline to wake up, so that the rest can be spun.
///
/// It grows by a quarter when a wake-up comes close to using all of it, and otherwise shrinks very
/// slowly. The two balance where about one wake-up in a thousand comes that close.
class SpinStretch {
 public:
  std::int64_t ns() const noexcept { return static_cast<std::int64_t>(stretch_ns_); }

  void observe(std::int64_t wake_delay_ns, std::int64_t affordable_ns) noexcept {
    const bool close_call = static_cast<double>(wake_delay_ns) > 0.8 * stretch_ns_;
    stretch_ns_ *= close_call ? 1.25 : 1 - 1.0 / 4096;
    stretch_ns_ = std::min({stretch_ns_, static_cast<double>(affordable_ns), longest_ns});
    stretch_ns_ = std::max(stretch_ns_, shortest_ns);
  }

 private:
  static constexpr double shortest_ns = 2'000;
  static constexpr double longest_ns = 2'000'000;

  double stretch_ns_ = 200'000;
};

}  // namespace tactus::rt
