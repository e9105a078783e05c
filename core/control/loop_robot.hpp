#pragma once

#include <span>

#include "core/control/hardware_interface.hpp"
#include "core/control/state_frame.hpp"
#include "core/control/supervisor.hpp"

namespace tactus::core {

/// One robot as the loop holds it: its device and its supervisor, joined up.
class LoopRobot {
 public:
  LoopRobot(std::size_t robot, const Description& description, const Policy& policy,
            const DeviceCalls& calls, SharedState& shared, Reporter& reporter);

  HardwareInterface& hardware() noexcept { return hardware_; }
  const HardwareInterface& hardware() const noexcept { return hardware_; }
  const Description& description() const noexcept { return description_; }
  std::uint64_t published_flags() const noexcept { return shared_.flags.get(); }
  const ToolPoses& tools() noexcept { return shared_.tools.read().tcp; }

  /// Having seen the feedback of that cycle. It looks only when it is first needed, so that a cycle
  /// brings most robots into the cache just once.
  Supervisor& supervisor(std::uint64_t seqno) noexcept;
  /// Supervises, moves and limits: after this the set-point and the state's record are ready.
  void step(std::uint64_t seqno, std::span<Word> record) noexcept;
  /// Writes the set-point, and only then lets other threads see how the step has left the robot.
  void write() noexcept;

 private:
  struct Status {
    std::uint64_t flags = 0;
    std::int64_t cycle_ns = 0;
    std::int64_t acknowledged_ns = 0;
    bool driven = false;
  };

  void prepare_write() noexcept;
  void fill(std::span<Word> record) noexcept;

  const Description& description_;
  SharedState& shared_;
  std::size_t chain_count_;
  bool has_base_;
  Status status_;
  Policy policy_;
  HardwareInterface hardware_;
  Supervisor supervisor_;
};

}  // namespace tactus::core
