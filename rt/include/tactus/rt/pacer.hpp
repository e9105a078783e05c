// The isochronous loop's timing: absolute deadlines on a fixed grid.
#pragma once

#include <tactus/rt/beat.hpp>
#include <tactus/rt/gauge.hpp>
#include <tactus/rt/histogram.hpp>
#include <tactus/rt/spin_stretch.hpp>

#include <algorithm>
#include <array>
#include <cstdint>
#include <string_view>
#include <utility>

namespace tactus::rt {

enum class Wait : std::uint8_t {
  sleep,   // until the deadline
  hybrid,  // sleep, nap, then spin a learnt stretch
  spin,    // sleep only as much as the CPU share demands
};

inline std::string_view name_of(Wait wait) {
  return std::array{"sleep", "hybrid", "spin"}.at(static_cast<std::size_t>(wait));
}

struct Pace {
  std::int64_t period_ns = 1'000'000;
  Wait wait = Wait::hybrid;
  double cpu_share = 0.3;      // for the whole thread; only holding and spinning yield to it
  std::int64_t origin_ns = 0;  // of the grid; the first deadline is a period later
};

/// An origin soon after that time, whose grid keeps clear of the kernel's tick at the usual rates.
/// The tick comes on whole milliseconds, and would delay every deadline that it met.
inline std::int64_t origin_clear_of_tick(std::int64_t time_ns) noexcept {
  constexpr std::int64_t ms = 1'000'000;
  return time_ns / ms * ms + ms + 340'000;
}

/// Written by the pacer's thread, and readable from any.
struct PaceStatistics {
  Gauge<std::uint64_t> cycles;
  Gauge<std::uint64_t> missed;
  Gauge<std::int64_t> spin_ns;
  /// Zero until working and holding have left too little for spinning for about a second. Then the
  /// share of a core that they took.
  Gauge<double> starving_load;
  Histogram lateness;  // a missed slot counts as late until the next slot that runs
  Histogram work;      // without the hold

  void clear() noexcept {
    cycles.set(0);
    missed.set(0);
    lateness.clear();
    work.clear();
  }
};

/// After an overrun it skips to the next slot of the original grid and counts the misses. It never
/// runs cycles back to back to catch up.
template <typename Clock>
class Pacer {
 public:
  Pacer(const Pace& pace, Clock& clock, PaceStatistics& statistics)
      : pace_(pace), clock_(clock), statistics_(statistics), deadline_ns_(pace.origin_ns) {}

  /// Ends the previous cycle, waits, and returns the time at which the next one starts.
  std::int64_t wait() noexcept {
    const std::int64_t now_ns = clock_.now_ns();
    if (started_ns_ != not_started) account(now_ns);
    deadline_ns_ += pace_.period_ns;
    if (now_ns >= deadline_ns_) skip_slots((now_ns - deadline_ns_) / pace_.period_ns + 1);
    started_ns_ = wait_for_deadline(now_ns);
    return started_ns_;
  }

  /// For the present cycle, which then says how much of it it used. That does not count as work.
  HoldAllowance hold_allowance() const noexcept {
    // A cycle that is late or long must not miss the next slot for the sake of its beat.
    const std::int64_t slack_ns = deadline_ns_ + pace_.period_ns - started_ns_ - usual_work_ns_;
    return {deadline_ns_, std::clamp<std::int64_t>(slack_ns / 2, 0, longest_hold_ns_),
            deadline_ns_ + pace_.period_ns * 4 / 5};
  }
  void note_hold(std::int64_t held_ns) noexcept { held_ns_ = held_ns; }

  /// When the cycle after the present one should end, if it is on time.
  std::int64_t next_end_ns() const noexcept {
    return deadline_ns_ + pace_.period_ns + usual_work_ns_ + usual_hold_ns_;
  }

 private:
  static constexpr std::int64_t not_started = -1;

  // The hybrid wait sleeps its last 2 ms in naps. After a longer sleep a CPU has gone into deep
  // idle, or a hypervisor has given it away, and it wakes late and with cold caches.
  static constexpr std::int64_t napping_ns = 2'000'000;
  static constexpr std::int64_t nap_ns = 150'000;
  static constexpr std::int64_t nap_cost_ns = 10'000;  // CPU time, generously

  // Spinning for less than this hides few wake-up delays.
  std::int64_t least_spin_ns() const noexcept { return part_of_period(20, 50'000); }
  std::int64_t part_of_period(std::int64_t parts, std::int64_t most_ns) const noexcept {
    return std::min(pace_.period_ns / parts, most_ns);
  }

  // Done after the cycle, so that nothing stands between the deadline and the cycle's start.
  void account(std::int64_t now_ns) noexcept {
    const std::int64_t work_ns = now_ns - started_ns_ - held_ns_;
    statistics_.cycles.add(1);
    statistics_.lateness.record(started_ns_ - deadline_ns_);
    statistics_.work.record(work_ns);
    usual_work_ns_ += (std::min(work_ns, pace_.period_ns) - usual_work_ns_) / 16;
    // More than was allowed is a pause of the machine.
    usual_hold_ns_ +=
        (std::min(std::exchange(held_ns_, 0), longest_hold_ns_) - usual_hold_ns_) / 16;
  }

  void skip_slots(std::int64_t count) noexcept {
    statistics_.missed.add(static_cast<std::uint64_t>(count));
    // In groups, so that the work is bounded after however long a stall.
    const std::int64_t group = count / 64 + 1;
    for (std::int64_t left = count; left > 0; left -= group) {
      statistics_.lateness.record(left * pace_.period_ns,
                                  static_cast<std::uint64_t>(std::min(group, left)));
    }
    deadline_ns_ += count * pace_.period_ns;
  }

  void note_starvation(bool starved) noexcept {
    starved_ns_ = std::max<std::int64_t>(starved_ns_ + (starved ? 1 : -1) * pace_.period_ns, 0);
    if (starved && starved_ns_ > 1'000'000'000) {
      statistics_.starving_load.set(static_cast<double>(usual_work_ns_ + usual_hold_ns_) /
                                    static_cast<double>(pace_.period_ns));
    }
  }

  /// What the work leaves of the CPU share in each period, for holding, napping and spinning.
  std::int64_t spare_cpu_ns() const noexcept {
    const auto share_ns =
        static_cast<std::int64_t>(pace_.cpu_share * static_cast<double>(pace_.period_ns));
    return pace_.wait == Wait::sleep ? 0 : std::max<std::int64_t>(share_ns - usual_work_ns_, 0);
  }

  std::int64_t wait_for_deadline(std::int64_t now_ns) noexcept {
    std::int64_t affordable_ns = spare_cpu_ns();
    const std::int64_t naps_cost_ns = std::min(pace_.period_ns, napping_ns) / nap_ns * nap_cost_ns;
    const bool naps =
        pace_.wait == Wait::hybrid && affordable_ns > naps_cost_ns + 2 * least_spin_ns();
    if (naps) affordable_ns -= naps_cost_ns;
    longest_hold_ns_ = std::min(affordable_ns, part_of_period(5, 200'000));
    affordable_ns = std::max<std::int64_t>(affordable_ns - usual_hold_ns_, 0);
    // After naps it wakes sooner, and so needs less.
    if (pace_.wait != Wait::sleep)
      note_starvation(affordable_ns < least_spin_ns() / (naps ? 4 : 1));

    const std::int64_t spin_ns =
        pace_.wait == Wait::hybrid ? std::min(affordable_ns, stretch_.ns()) : affordable_ns;
    statistics_.spin_ns.set(spin_ns);

    if (const std::int64_t wake_ns = deadline_ns_ - spin_ns; wake_ns > now_ns) {
      std::int64_t until_ns = wake_ns;
      while (now_ns < wake_ns) {
        if (naps) until_ns = std::clamp(now_ns + nap_ns, wake_ns - napping_ns, wake_ns);
        clock_.sleep_until(until_ns);
        now_ns = clock_.now_ns();
      }
      stretch_.observe(now_ns - until_ns, affordable_ns);
    }
    // No pause instruction: a hypervisor takes it as a cue to run something else.
    while (now_ns < deadline_ns_) now_ns = clock_.now_ns();
    return now_ns;
  }

  Pace pace_;
  Clock& clock_;
  PaceStatistics& statistics_;
  SpinStretch stretch_;
  std::int64_t deadline_ns_;
  std::int64_t started_ns_ = not_started;
  std::int64_t usual_work_ns_ = 0;
  std::int64_t longest_hold_ns_ = 0;
  std::int64_t held_ns_ = 0;
  std::int64_t usual_hold_ns_ = 0;
  std::int64_t starved_ns_ = 0;  // time with too little for spinning, less the time with enough
};

}  // namespace tactus::rt
