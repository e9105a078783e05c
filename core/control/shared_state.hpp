// What the loop and the other threads share about one robot, beside the rings.
#pragma once

#include <tactus/robot_state.hpp>
#include <tactus/rt/gauge.hpp>
#include <tactus/rt/latest.hpp>

#include <array>
#include <atomic>
#include <cstdint>

#include "core/control/diagnostic.hpp"
#include "core/motion/robot_kinematics.hpp"

namespace tactus::core {

/// Stops waiting for the loop, and a count of all ever asked for, in one word: a command that
/// carries an older count was submitted before a stop.
class StopFlag {
 public:
  static constexpr std::uint64_t halt = 1;
  static constexpr std::uint64_t disable = 2;
  static constexpr std::uint64_t emergency = 4;

  struct Taken {
    std::uint64_t stops;
    std::uint64_t epoch;
  };

  void raise(std::uint64_t stop) noexcept {
    std::uint64_t word = word_.load();
    while (!word_.compare_exchange_weak(word, (word + one_epoch) | stop)) {
    }
  }

  std::uint64_t epoch() const noexcept { return word_.load() / one_epoch; }

  /// For a copy in another process, which only counts.
  void set_epoch(std::uint64_t epoch) noexcept { word_ = epoch * one_epoch; }

  Taken take() noexcept {
    std::uint64_t word = word_.load();
    if (word % one_epoch != 0) word = word_.fetch_and(~(one_epoch - 1));
    return {word % one_epoch, word / one_epoch};
  }

 private:
  static constexpr std::uint64_t one_epoch = 8;

  std::atomic<std::uint64_t> word_{0};
};

struct Tools {
  Tools() { tcp.fill(identity_pose); }

  std::uint16_t config_seqno = 1;
  ToolPoses tcp;  // from each chain's flange
};

using ReasonText = std::array<char, TACTUS_REASON_SIZE>;

/// Why a robot is not ready.
struct Troubles {
  struct Trouble {
    bool present = false;
    std::int64_t since_ns = 0;
    ReasonText reason{};  // kept after it has passed, for the log
  };

  Trouble link;
  Trouble fault;
  Trouble emergency_stop;
};

/// Why the last motion failed, until a client acts.
struct MotionFailure {
  Diagnostic why;
  std::int64_t since_ns = 0;
};

struct SharedState {
  // To the loop.
  StopFlag stops;
  std::atomic<std::uint64_t> finished_action{0};
  std::atomic<double> speed_ratio{1};
  std::atomic<double> speed_override{1};
  std::atomic<std::uint64_t> rejected_commands{0};  // both sides count

  // From the loop.
  rt::Gauge<std::uint64_t> flags;
  rt::Gauge<OperationalMode> operational_mode;
  rt::Gauge<bool> driven;            // false once the device has been told to stand still
  rt::Gauge<std::int64_t> cycle_ns;  // the time of the newest cycle
  rt::Gauge<std::int64_t>
      acknowledged_ns;  // that of the newest set-point to have reached the robot

  rt::Latest<Tools> tools;        // to the loop
  rt::Latest<Troubles> troubles;  // from it
  rt::Latest<MotionFailure> motion_failure;
  rt::Latest<ReasonText> controller_reason;  // of the last that gave up
};

}  // namespace tactus::core
