#pragma once

#include <array>
#include <cstdint>
#include <cstdlib>

namespace tactus::support {

/// Seeded random numbers that are the same with every compiler, unlike <random>'s distributions.
class Dice {
 public:
  Dice(std::uint32_t seed, std::uint32_t stream)
      : state_{static_cast<unsigned short>(stream), static_cast<unsigned short>(seed),
               static_cast<unsigned short>(seed >> 16U)} {
    fraction();  // the first number of a small seed is small too
  }

  /// From 0 up to, but never, 1.
  double fraction() { return erand48(state_.data()); }

 private:
  std::array<unsigned short, 3> state_;
};

}  // namespace tactus::support
