#pragma once

#include <tactus/device.hpp>

#include <string_view>

#include "core/control/reporter.hpp"
#include "core/control/shared_state.hpp"

namespace tactus::core {

/// Whether a robot may move, and if not, why: its link, its latches and its enable.
class Interlocks {
 public:
  Interlocks(std::size_t robot, bool enabled, SharedState& shared, Reporter& reporter)
      : robot_(robot), shared_(shared), reporter_(reporter), enabled_(enabled) {}

  void observe(const Feedback& feedback) noexcept;
  void latch_software_stop() noexcept;
  void set_enabled(bool enabled) noexcept { enabled_ = enabled; }
  /// Answers once the latches are clear, or once the device has had time to clear its own.
  void reset(Ticket ticket) noexcept;

  /// Reason::none if the robot is ready.
  Reason obstacle() const noexcept;
  bool online() const noexcept { return online_; }
  bool enabled() const noexcept { return enabled_; }
  bool latched() const noexcept { return faulted_ || stop_flags_ != 0; }
  std::uint32_t reset_count() const noexcept { return reset_count_; }
  std::uint64_t flags() const noexcept;
  ControllerState controller_state() const noexcept;

 private:
  void observe_link(const Feedback& feedback) noexcept;
  void latch_stop(std::uint64_t source_flag, std::string_view reason) noexcept;
  void finish_reset() noexcept;
  void begin(Troubles::Trouble& trouble, LoopEvent::Kind kind, std::string_view reason) noexcept;

  std::size_t robot_;
  SharedState& shared_;
  Reporter& reporter_;
  std::int64_t now_ns_ = 0;
  Status status_ = Status::offline;
  bool enabled_;
  bool online_ = false;
  bool faulted_ = false;
  bool homing_required_ = false;
  std::uint64_t stop_flags_ = 0;
  std::uint32_t reset_count_ = 0;
  Ticket reset_ticket_;
  std::int64_t reset_deadline_ns_ = 0;
  Troubles troubles_;
};

}  // namespace tactus::core
