#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

namespace tactus::core {

/// The travel that has been commanded but cannot show in the feedback yet.
class DelayLine {
 public:
  DelayLine(double delay_s, double period_s) {
    const auto cycles = static_cast<std::size_t>(std::lround(delay_s / period_s));
    cycles_per_slot_ = cycles / max_slots + 1;
    slots_.resize(cycles / cycles_per_slot_);
  }

  double in_flight() const noexcept { return in_flight_; }

  void add(double travel) noexcept {
    if (slots_.empty()) return;
    // The oldest slot drains evenly while its replacement fills.
    filling_ += travel;
    in_flight_ += travel - slots_[oldest_] / static_cast<double>(cycles_per_slot_);
    if (++cycles_filled_ < cycles_per_slot_) return;
    slots_[oldest_] = filling_;
    oldest_ = (oldest_ + 1) % slots_.size();
    filling_ = 0;
    cycles_filled_ = 0;
  }

  void clear() noexcept {
    std::ranges::fill(slots_, 0);
    in_flight_ = filling_ = 0;
  }

 private:
  static constexpr std::size_t max_slots = 32;

  double in_flight_ = 0;
  std::vector<double> slots_;
  double filling_ = 0;
  std::size_t cycles_per_slot_ = 1;
  std::size_t cycles_filled_ = 0;
  std::size_t oldest_ = 0;
};

}  // namespace tactus::core
