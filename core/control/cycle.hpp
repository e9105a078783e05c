#pragma once

#include <tactus/frontend.hpp>
#include <tactus/rt/beat.hpp>
#include <tactus/rt/histogram.hpp>
#include <tactus/rt/nonblocking.hpp>

#include <array>
#include <atomic>
#include <memory>
#include <optional>
#include <vector>

#include "core/control/loop_robot.hpp"

namespace tactus::core {

/// Everything that the loop thread does between two waits.
class Cycle {
 public:
  using ReadClock = std::int64_t (*)() noexcept;

  Cycle(const std::vector<RobotInfo>& robots, std::int64_t period_ns, ReadClock now_ns);

  // Before the first run.
  void add_robot(const Policy& policy, const DeviceCalls& calls, SharedState& shared);
  /// Returns the number for tickets.
  std::size_t add_frontend();
  LoopRobot& robot(std::size_t number) { return *robots_.at(number); }
  ReadClock clock() const { return now_ns_; }

  // The loop thread.
  /// Returns for how long it held its writes back, to keep them on the beat.
  std::int64_t run(std::int64_t now_ns,
                   const rt::HoldAllowance& allowance = {}) noexcept TACTUS_NONBLOCKING;
  void clear_statistics() noexcept;

  /// For a dying engine, whose loop has ended or crashed: tells each device to stop its robot.
  void write_last_stops() noexcept;

  // Any thread.
  FrontendRings& rings(std::size_t number) { return *frontends_[number]; }
  Reporter& reporter() { return reporter_; }
  const FrameLayout& layout() const { return layout_; }
  /// Whatever was put in a SharedState before this call is acted on in cycle started() + 1.
  std::uint64_t started() const { return started_.load(); }
  std::uint64_t finished() const { return finished_.load(std::memory_order_acquire); }
  /// The robot whose device the loop is inside, if any.
  std::optional<std::size_t> device_being_called() const;
  const rt::Histogram& period_error() const { return period_error_; }
  std::vector<DeviceStatistics> device_statistics() const;

 private:
  /// To one device, in this cycle.
  struct Calls {
    std::int64_t read_ns = 0;
    std::int64_t written_at_ns = 0;
    std::int64_t write_ns = 0;
  };

  void read_devices(std::int64_t now_ns) noexcept;
  void take_commands(FrontendRings& rings, std::uint64_t seqno) noexcept;
  std::int64_t write_devices(const rt::HoldAllowance& allowance) noexcept;
  void account() noexcept;
  void publish(std::uint64_t seqno) noexcept;

  const std::vector<RobotInfo>& infos_;
  std::int64_t period_ns_;
  ReadClock now_ns_;
  FrameLayout layout_;
  std::vector<Word> frame_;
  std::vector<std::unique_ptr<LoopRobot>> robots_;
  std::vector<std::unique_ptr<FrontendRings>> frontends_;
  std::vector<Calls> calls_;
  rt::Beat beat_;
  std::optional<std::array<std::int64_t, 2>> last_writes_ns_;  // to the first device and the last
  rt::Gauge<std::size_t> calling_;                             // the robot's number plus one
  std::atomic<std::uint64_t> started_{0};
  std::atomic<std::uint64_t> finished_{0};
  Reporter reporter_;
  rt::Histogram period_error_;
};

}  // namespace tactus::core
