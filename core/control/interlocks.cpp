#include "core/control/interlocks.hpp"

namespace tactus::core {
namespace {

// A device's I/O thread only samples the set-point, and must not miss a stop that is reset at once.
constexpr std::int64_t shortest_stop_ns = 100'000'000;
constexpr std::int64_t reset_patience_ns = 500'000'000;

std::string_view reason_in(const Feedback& feedback) noexcept {
  const std::string_view reason(feedback.reason, sizeof feedback.reason - 1);
  const std::size_t length = std::min(reason.find('\0'), reason.size());
  return length == 0 ? "the device gave no reason" : std::string_view(feedback.reason, length);
}

}  // namespace

void Interlocks::observe(const Feedback& feedback) noexcept {
  now_ns_ = feedback.now_ns;
  const Status status_before = std::exchange(status_, static_cast<Status>(feedback.status));
  homing_required_ = feedback.homing_required != 0;
  if (status_ == Status::offline || !online_) observe_link(feedback);
  if (status_ == Status::estop) latch_stop(flag::estop_other, reason_in(feedback));
  // A reset is for what its client could know of, so whatever comes after it stays latched.
  if (status_ >= Status::fault && status_ > status_before) {
    reporter_.conclude(reset_ticket_, {Reason::overtaken_by_stop});
    shared_.stops.raise(0);  // voids a reset that is still in a ring
  }
  if (status_ == Status::fault && !std::exchange(faulted_, true)) {
    begin(troubles_.fault, LoopEvent::Kind::fault, reason_in(feedback));
  }
  if (reset_ticket_.id != 0) finish_reset();
}

void Interlocks::observe_link(const Feedback& feedback) noexcept {
  online_ = status_ != Status::offline;
  if (online_) {
    troubles_.link.present = false;
    shared_.troubles.write(troubles_);
    reporter_.report({LoopEvent::Kind::online, robot_});
  } else if (!troubles_.link.present || reason_in(feedback) != troubles_.link.reason.data()) {
    begin(troubles_.link, LoopEvent::Kind::offline, reason_in(feedback));
  }
}

void Interlocks::latch_software_stop() noexcept {
  reporter_.conclude(reset_ticket_, {Reason::overtaken_by_stop});
  latch_stop(flag::estop_software, "an emergency stop was requested");
}

void Interlocks::latch_stop(std::uint64_t source_flag, std::string_view reason) noexcept {
  if ((stop_flags_ & source_flag) != 0) return;
  stop_flags_ |= flag::estop | source_flag;
  begin(troubles_.emergency_stop, LoopEvent::Kind::emergency_stop, reason);
}

void Interlocks::begin(Troubles::Trouble& trouble, LoopEvent::Kind kind,
                       std::string_view reason) noexcept {
  if (!std::exchange(trouble.present, true)) trouble.since_ns = now_ns_;
  detail::copy_text(reason, trouble.reason.data(), trouble.reason.size());
  shared_.troubles.write(troubles_);
  reporter_.report({kind, robot_});
}

void Interlocks::reset(Ticket ticket) noexcept {
  reporter_.conclude(reset_ticket_, {Reason::replaced});
  reset_ticket_ = ticket;
  reset_deadline_ns_ = now_ns_ + reset_patience_ns;
  ++reset_count_;
  finish_reset();
}

void Interlocks::finish_reset() noexcept {
  if (status_ == Status::fault || status_ == Status::estop) {
    if (now_ns_ < reset_deadline_ns_) return;
    reporter_.answer(reset_ticket_, Outcome::refused,
                     {status_ == Status::fault ? Reason::fault : Reason::emergency_stop});
    return;
  }
  if (latched()) {
    if (now_ns_ - std::max(troubles_.fault.since_ns, troubles_.emergency_stop.since_ns) <
        shortest_stop_ns)
      return;
    faulted_ = troubles_.fault.present = troubles_.emergency_stop.present = false;
    stop_flags_ = 0;
    shared_.troubles.write(troubles_);
    reporter_.report({LoopEvent::Kind::errors_reset, robot_});
  }
  reporter_.answer(reset_ticket_, Outcome::done);
}

Reason Interlocks::obstacle() const noexcept {
  if (!online_) return Reason::offline;
  if (stop_flags_ != 0) return Reason::emergency_stop;
  if (faulted_) return Reason::fault;
  if (!enabled_) return Reason::disabled;
  return homing_required_ ? Reason::homing_required : Reason::none;
}

std::uint64_t Interlocks::flags() const noexcept {
  if (!online_) return flag::communication_failure;
  return stop_flags_ | (faulted_ ? flag::error : 0) | (enabled_ ? flag::enabled : 0) |
         (obstacle() == Reason::none ? flag::ready : 0) |
         (homing_required_ ? flag::homing_required : flag::homed);
}

ControllerState Interlocks::controller_state() const noexcept {
  switch (obstacle()) {
    case Reason::none: return ControllerState::motor_on;
    case Reason::offline: return ControllerState::undefined;
    case Reason::emergency_stop: return ControllerState::emergency_stop;
    case Reason::fault: return ControllerState::guard_stop;
    default: return ControllerState::motor_off;
  }
}

}  // namespace tactus::core
