#pragma once

#include <tactus/device.hpp>

#include "core/control/interlocks.hpp"
#include "core/control/motion_generator.hpp"

namespace tactus::core {

/// The safety layer of one robot, the same for every device and frontend: it owns the command mode,
/// admits commands, and ends motion whenever the robot is not ready.
/// In each cycle: observe, any number of apply, then step.
class Supervisor {
 public:
  Supervisor(std::size_t robot, const Description& description, const Policy& policy,
             SharedState& shared, Reporter& reporter);

  void observe(const Feedback& feedback, std::uint64_t seqno) noexcept;
  void apply(const LoopCommand& command) noexcept;
  void step() noexcept;

  /// Of the last cycle that it observed.
  std::uint64_t seqno() const noexcept { return seqno_; }
  Drive drive() const noexcept { return drive_; }
  CommandMode mode() const noexcept { return mode_; }
  OperationalMode operational_mode() const noexcept { return operational_mode_; }
  std::uint64_t flags() const noexcept;
  const Interlocks& interlocks() const noexcept { return interlocks_; }
  const MotionGenerator& generator() const noexcept { return generator_; }

 private:
  /// Returns the stop epoch that is now in force.
  std::uint64_t take_stops() noexcept;
  void halt(const Diagnostic& why) noexcept;
  /// Among the robot's problems, until a client moves or resets it.
  void show_failure(const Diagnostic& why) noexcept;
  void reconcile_mode() noexcept;
  Reason obstacle_to(CommandMode mode) const noexcept;
  Diagnostic admit_motion(const LoopCommand& command) const noexcept;
  Diagnostic carry_out(const LoopCommand& command) noexcept;
  Diagnostic set_mode(CommandMode mode) noexcept;
  Diagnostic set_operational_mode(OperationalMode mode) noexcept;
  void turn_down(const LoopCommand& command, const Diagnostic& diagnostic) noexcept;
  Drive choose_drive() const noexcept;

  std::size_t robot_;
  const Description& description_;
  const Policy& policy_;
  SharedState& shared_;
  Reporter& reporter_;
  CommandMode mode_ = CommandMode::invalid_state;
  OperationalMode operational_mode_;
  Drive drive_ = Drive::off;
  bool shows_failure_ = false;
  Reason last_rejection_ = Reason::none;
  std::int64_t last_rejection_ns_ = 0;
  std::int64_t now_ns_ = 0;
  std::uint64_t seqno_ = 0;
  Interlocks interlocks_;
  MotionGenerator generator_;  // last, since most of it is seldom touched
};

}  // namespace tactus::core
