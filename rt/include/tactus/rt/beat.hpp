#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

namespace tactus::rt {

/// How long one cycle may hold its writes back. By default, not at all.
struct HoldAllowance {
  std::int64_t deadline_ns = 0;        // of the cycle
  std::int64_t longest_ns = 0;         // in all
  std::int64_t latest_ns = INT64_MAX;  // after which it holds nothing
};

/// Learns a phase of the period for each of a cycle's writes, so that each comes a period after its
/// last, however long the work and the writes before it take.
class Beat {
 public:
  explicit Beat(std::size_t writes) : gaps_ns_(writes, shortest_gap_ns) {}

  /// When the first write is due, if it could be made at `ready_ns`.
  ///
  /// Work that ends after the beat moves the beat later, and there it stays: going straight back
  /// would be a second error. It then creeps earlier, by too little in each cycle to be felt.
  std::int64_t first(std::int64_t ready_ns, const HoldAllowance& allowance) noexcept {
    usual_hold_ns_ += (std::exchange(held_ns_, 0) - usual_hold_ns_) / 16;
    longest_ns_ = allowance.longest_ns;
    latest_ns_ = allowance.latest_ns;
    const std::int64_t beat_ns = allowance.deadline_ns + phase_ns_;
    planned_ns_ = hold(ready_ns, beat_ns);

    // One long pause says little about the next cycle, so it moves the beat only a step. Part of
    // the allowance stays unused, for the cycles whose work is short.
    const std::int64_t room_ns = longest_ns_ * 6 / 10 - usual_hold_ns_;
    const std::int64_t step_ns = std::clamp<std::int64_t>(room_ns, 0, longest_ns_ / 4);
    const std::int64_t move_ns = std::min(planned_ns_ - beat_ns, step_ns);
    usual_hold_ns_ += std::max<std::int64_t>(move_ns, 0);
    phase_ns_ += move_ns - (room_ns < -longest_ns_ / 10 ? hurry_ns : creep_ns);
    phase_ns_ = std::max<std::int64_t>(phase_ns_, 0);
    return planned_ns_;
  }

  /// The same for each later write in turn. It leaves room for all but one in 500 of the write
  /// before it.
  std::int64_t next(std::size_t write, std::int64_t ready_ns) noexcept {
    double& gap_ns = gaps_ns_[write];
    const bool too_short = static_cast<double>(ready_ns - due_ns_) > gap_ns;
    planned_ns_ += static_cast<std::int64_t>(gap_ns);
    gap_ns = std::clamp(gap_ns * (too_short ? 1 + 1.0 / 64 : 1 - 1.0 / 64 / 500), shortest_gap_ns,
                        longest_gap_ns);
    return hold(ready_ns, planned_ns_);
  }

 private:
  // A beat that creeps by this can be missed by a microsecond only once in 500 cycles.
  static constexpr std::int64_t creep_ns = 2;
  static constexpr std::int64_t hurry_ns = 100;
  static constexpr double shortest_gap_ns = 50;
  static constexpr double longest_gap_ns = 1e9;

  std::int64_t hold(std::int64_t ready_ns, std::int64_t until_ns) noexcept {
    due_ns_ =
        std::clamp(std::min(until_ns, latest_ns_), ready_ns, ready_ns + longest_ns_ - held_ns_);
    held_ns_ += due_ns_ - ready_ns;
    return due_ns_;
  }

  std::int64_t phase_ns_ = 0;    // of the first write, from the deadline
  std::vector<double> gaps_ns_;  // from the write before
  std::int64_t usual_hold_ns_ = 0;
  // In this cycle.
  std::int64_t longest_ns_ = 0;
  std::int64_t latest_ns_ = 0;
  std::int64_t held_ns_ = 0;
  std::int64_t planned_ns_ = 0;
  std::int64_t due_ns_ = 0;  // later than planned, if the write before ran over
};

}  // namespace tactus::rt
