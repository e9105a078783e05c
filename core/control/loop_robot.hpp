#pragma once

#include <span>
#include <vector>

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
  Supervisor& supervisor() noexcept { return supervisor_; }
  const Description& description() const noexcept { return description_; }
  std::uint64_t published_flags() const noexcept { return shared_.flags.get(); }
  /// As measured in this cycle.
  TcpState tcp(std::size_t chain) noexcept;

  /// Supervises, moves and limits: after this the set-point is ready.
  void step() noexcept;
  void write() noexcept;
  void publish(std::uint64_t seqno, std::span<Word> record) noexcept;

 private:
  const Description& description_;
  SharedState& shared_;
  Policy policy_;
  std::vector<Kinematics> kinematics_;
  HardwareInterface hardware_;
  Supervisor supervisor_;
};

}  // namespace tactus::core
