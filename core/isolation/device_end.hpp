#pragma once

#include <tactus/rt/gauge.hpp>

#include <optional>

#include "core/control/hardware_interface.hpp"
#include "core/control/shared_state.hpp"
#include "core/isolation/exchange.hpp"
#include "core/loader/call_buffers.hpp"

namespace tactus::core {

/// The device's end of an isolated robot's exchange: it stands in for the loop. The loop runs a
/// cycle behind and may miss a feedback, so this keeps each outage or fault in view until the loop
/// has seen it. Meanwhile it stops the robot itself, as it does when the loop falls silent.
class DeviceEnd {
 public:
  /// How long a process that is leaving tries to reach a robot that it owes a stop.
  static constexpr std::int64_t reach_patience_ns = 2'000'000'000;

  /// A process that follows a failed one begins with Drive::stop, since the robot may be moving.
  DeviceEnd(std::span<Slot::Word> memory, const Description& robot, DeviceCalls calls,
            std::int64_t period_ns, std::uint64_t generation, bool stops_first);

  // The thread of the cycles: read, then write, and so on.
  void read(std::int64_t now_ns) noexcept;
  /// Whether the loop has written a new set-point.
  bool receive() noexcept;
  /// The newest that was received.
  const SetpointRecord& setpoint() const noexcept { return received_; }
  void write(std::int64_t now_ns) noexcept;
  /// From now on the robot is told to stop, whatever the loop says.
  void leave(std::int64_t now_ns) noexcept;
  /// After leave(): whether the device has been told for long enough.
  bool has_left(std::int64_t now_ns) const noexcept;

  // Any thread.
  void store_signal(std::size_t index, std::span<const double> values) noexcept;
  /// Whether a real robot that an earlier process was driving has yet to be reached.
  bool owes_stop() const { return owes_stop_.get(); }
  /// Why this process must be replaced, or null.
  const char* failure() const { return failure_.get(); }
  /// The sequence of the newest set-point that the device has been given.
  std::uint64_t setpoint_written() const { return setpoint_written_.load(); }
  /// The sequence of the first feedback that will be read from now on.
  std::uint64_t next_feedback() const { return reads_begun_.load() + 1; }
  /// Counts the stops that the loop knows of.
  const StopFlag& stops() const { return stops_; }

 private:
  struct Trouble {
    std::uint32_t status;
    std::uint64_t since;  // a feedback's sequence
    ReasonText reason;
  };

  void hold(std::uint32_t status, std::string_view reason) noexcept;
  void watch_for_hang() noexcept;
  Drive choose_drive(std::int64_t now_ns) noexcept;

  Exchange exchange_;
  DeviceCalls calls_;
  std::int64_t period_ns_;
  std::size_t joint_count_;
  std::vector<std::size_t> signal_lengths_;
  std::vector<std::atomic<bool>> signal_is_being_written_;

  StopFlag stops_;
  rt::Gauge<bool> owes_stop_;
  rt::Gauge<const char*> failure_;
  std::atomic<std::uint64_t> setpoint_written_ = 0;
  std::atomic<std::uint64_t> reads_begun_;

  // The cycles' own.
  CallBuffers buffers_;
  SetpointRecord received_;
  FeedbackRecord sent_;
  std::optional<Trouble> unseen_;
  std::optional<std::uint32_t> resets_before_;  // those were for an earlier process
  std::int64_t written_ns_ = 1;
  std::int64_t stop_until_ns_ = 0;
  std::int64_t stuck_cycles_ = 0;
  bool stops_first_;
  bool stopped_for_silence_ = false;
  std::optional<std::int64_t> leaving_since_ns_;
};

}  // namespace tactus::core
