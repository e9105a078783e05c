#pragma once

#include <string>
#include <vector>

#include "core/control/reporter.hpp"
#include "core/services/services.hpp"

namespace tactus::core {

/// Turns the loop's events into log lines and notices.
class EventLog {
 public:
  EventLog(Reporter& reporter, Services& services)
      : reporter_(reporter), services_(services), last_outage_(services.robots.size()) {}

  /// From one thread.
  void drain();

 private:
  void tell(const LoopEvent& event);
  void tell_problem(std::size_t robot, const char* title, const std::string& reason);

  Reporter& reporter_;
  Services& services_;
  std::vector<std::string> last_outage_;  // by robot; empty while it is online
  std::uint64_t lost_events_ = 0;
};

}  // namespace tactus::core
