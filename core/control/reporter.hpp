#pragma once

#include <tactus/rt/ring.hpp>

#include <cstdint>
#include <utility>
#include <vector>

#include "core/control/frontend_rings.hpp"

namespace tactus::core {

/// Something for the log.
struct LoopEvent {
  enum class Kind : std::uint8_t {
    online,
    offline,
    fault,
    emergency_stop,
    errors_reset,
    motion_stopped,
    trajectory_slowed,
    stream_rejected,
  };

  Kind kind = Kind::online;
  std::size_t robot = 0;
  Diagnostic diagnostic;
};

/// Everything but states that leaves the loop. Results are held until the end of the cycle, so that
/// none arrives before the set-point and the state that show its effect.
class Reporter {
 public:
  static constexpr std::size_t event_capacity = 2048;

  /// Before the loop starts. Returns the frontend's number.
  std::size_t connect(FrontendRings& rings) {
    frontends_.push_back(&rings);
    held_.resize(frontends_.size() * FrontendRings::max_tickets);
    return frontends_.size() - 1;
  }

  /// Uses the ticket up.
  void answer(Ticket& ticket, Outcome outcome, const Diagnostic& diagnostic = {}) noexcept {
    if (ticket.id == 0) return;
    held_[held_count_++] = {ticket.frontend, {std::exchange(ticket.id, 0), outcome, diagnostic}};
  }

  /// Done, or aborted if the diagnostic gives a reason.
  void conclude(Ticket& ticket, const Diagnostic& diagnostic) noexcept {
    answer(ticket, diagnostic.ok() ? Outcome::done : Outcome::aborted, diagnostic);
  }

  void report(const LoopEvent& event) noexcept {
    // A flood of rejections must not crowd out a fault.
    const bool minor = event.kind == LoopEvent::Kind::stream_rejected ||
                       event.kind == LoopEvent::Kind::trajectory_slowed;
    if (minor && events_.room() < event_capacity / 2) return;
    if (!events_.push(event)) lost_events_.add(1);
  }

  void release_results() noexcept {
    for (std::size_t i = 0; i < held_count_; ++i) {
      std::ignore = frontends_[held_[i].first]->results.push(held_[i].second);
    }
    held_count_ = 0;
  }

  /// For the one thread that logs.
  bool pop_event(LoopEvent& event) noexcept { return events_.pop(event); }
  std::uint64_t lost_events() const noexcept { return lost_events_.get(); }

 private:
  std::vector<FrontendRings*> frontends_;
  std::vector<std::pair<std::size_t, LoopResult>> held_;
  std::size_t held_count_ = 0;
  rt::Ring<LoopEvent> events_{event_capacity};
  rt::Gauge<std::uint64_t> lost_events_;
};

}  // namespace tactus::core
