#pragma once

#include <tactus/rt/gauge.hpp>

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <vector>

namespace tactus::rt {

/// Counts durations in fixed memory: exactly below 128 ns, within 1.6% up to 18 minutes.
/// One thread records; any may take a snapshot meanwhile.
class Histogram {
 public:
  struct Snapshot {
    struct Bucket {
      std::uint64_t upper;  // inclusive
      std::uint64_t count;
    };

    std::vector<Bucket> buckets;  // rising, without the empty ones
    std::uint64_t count = 0;
    std::uint64_t sum = 0;
    std::uint64_t max = 0;

    /// Never an underestimate.
    std::uint64_t quantile(double fraction) const;
  };

  void record(std::int64_t duration_ns, std::uint64_t times = 1) noexcept {
    const auto value = static_cast<std::uint64_t>(std::max<std::int64_t>(duration_ns, 0));
    counts_[bucket_of(std::min(value, largest_value))].add(times);
    sum_.add(value * times);
    max_.raise_to(value);
  }

  /// On the recording thread.
  void clear() noexcept;
  Snapshot snapshot() const;

 private:
  static constexpr unsigned value_bits = 40;
  static constexpr unsigned fraction_bits = 6;  // 64 buckets for each doubling
  static constexpr std::uint64_t largest_value = (std::uint64_t{1} << value_bits) - 1;

  static std::size_t bucket_of(std::uint64_t value) noexcept {
    const auto shift = static_cast<std::size_t>(std::bit_width(value >> (fraction_bits + 1)));
    return (shift << fraction_bits) + (value >> shift);
  }

  static std::uint64_t largest_in(std::size_t bucket) noexcept {
    const std::size_t shift = std::max<std::size_t>(bucket >> fraction_bits, 1) - 1;
    return ((bucket - (shift << fraction_bits) + 1) << shift) - 1;
  }

  Gauge<std::uint64_t> sum_;
  Gauge<std::uint64_t> max_;
  std::array<Gauge<std::uint64_t>, (value_bits - fraction_bits + 1) << fraction_bits> counts_;
};

}  // namespace tactus::rt
