#include "core/delivery/event_log.hpp"

#include "core/delivery/explain.hpp"
#include "core/text/log.hpp"

namespace tactus::core {

void EventLog::drain() {
  LoopEvent event;
  for (std::size_t n = 0; n < Reporter::event_capacity && reporter_.pop_event(event); ++n)
    tell(event);
  const std::uint64_t lost = reporter_.lost_events();
  if (const std::uint64_t known = std::exchange(lost_events_, lost); lost > known) {
    log(LogLevel::warning,
        std::to_string(lost - known) + " of the loop's events came too fast to log");
  }
}

void EventLog::tell(const LoopEvent& event) {
  DeviceHost& host = *services_.devices[event.robot];
  const Troubles troubles = host.troubles();
  const auto why = [&] {
    return explain(Outcome::aborted, event.diagnostic, event.robot, services_).reason;
  };
  switch (event.kind) {
    case LoopEvent::Kind::online:
      if (!std::exchange(last_outage_[event.robot], {}).empty())
        host.log(LogLevel::info, "connected");
      break;
    case LoopEvent::Kind::offline: {
      const std::string reason = troubles.link.reason.data();
      const bool news = std::exchange(last_outage_[event.robot], reason) != reason;
      if (news && reason != TACTUS_CONNECTING)
        tell_problem(event.robot, "communication_failure", reason);
      break;
    }
    case LoopEvent::Kind::fault:
      tell_problem(event.robot, "fault", troubles.fault.reason.data());
      break;
    case LoopEvent::Kind::emergency_stop:
      tell_problem(event.robot, "emergency_stop", troubles.emergency_stop.reason.data());
      break;
    case LoopEvent::Kind::errors_reset: host.log(LogLevel::info, "errors reset"); break;
    case LoopEvent::Kind::motion_stopped:
      if (services_.stopping) break;  // the reason for that has been logged
      host.log(LogLevel::warning, "stopping the motion of " +
                                      services_.clients.label(event.diagnostic.client) + ": " +
                                      why());
      if (event.diagnostic.is_failure())
        services_.notices.post(Notice::Kind::problem, event.robot, "motion_failed", why());
      break;
    case LoopEvent::Kind::trajectory_slowed:
      host.log(LogLevel::info, "a trajectory is done: " + why());
      break;
    case LoopEvent::Kind::stream_rejected: host.explain_rejection(why()); break;
  }
}

void EventLog::tell_problem(std::size_t robot, const char* title, const std::string& reason) {
  services_.devices[robot]->log(LogLevel::error, title + (": " + reason));
  services_.notices.post(Notice::Kind::problem, robot, title, reason);
}

}  // namespace tactus::core
