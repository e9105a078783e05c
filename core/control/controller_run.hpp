#pragma once

#include "core/control/controller_interface.hpp"
#include "core/control/effort_guard.hpp"
#include "core/control/shared_state.hpp"
#include "core/control/stream.hpp"

namespace tactus::core {

/// A controller's turn with the robot. Its positions or velocities go the way of a client's stream,
/// and its efforts through their own guard.
class ControllerRun {
 public:
  ControllerRun(MotionContext& context, Stream& stream, SharedState& shared)
      : context_(context), stream_(stream), shared_(shared), guard_(context) {}

  /// Or says why not.
  Diagnostic begin(ControllerInterface& controller) noexcept;
  Ending step() noexcept;

  const ControllerInterface& controller() const noexcept { return *controller_; }
  std::span<const double> effort() const noexcept { return guard_.effort(); }

 private:
  /// Hands on the words that go with a failure.
  Diagnostic explained(const Diagnostic& diagnostic) noexcept;
  void feed_stream() noexcept;
  bool has_caught_up() const noexcept;

  MotionContext& context_;
  Stream& stream_;
  SharedState& shared_;
  EffortGuard guard_;
  ControllerInterface* controller_ = nullptr;
  double joining_share_ = 1;  // of the velocity limits, until the robot first meets the output
  bool is_first_ = false;
  bool has_repeated_ = false;
};

}  // namespace tactus::core
