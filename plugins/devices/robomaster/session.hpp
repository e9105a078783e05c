// One connection to the robot, from `command` to `quit`: decides what is sent next, and routes
// what comes back.
#pragma once

#include <tactus/blocking_device.hpp>

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "commands.hpp"
#include "driver.hpp"
#include "jobs.hpp"
#include "link.hpp"
#include "memory.hpp"
#include "polls.hpp"
#include "telemetry.hpp"

namespace tactus::robomaster {

/// Any exception from a member means that the connection is lost.
class Session {
 public:
  struct Engine {
    Host host;
    std::function<void(const Measurement&)> publish;
    std::function<bool()> stopping;
  };

  Session(const Settings& settings, const Table& table, const Endpoint& endpoint,
          PushPort::Mailbox& pushes, Memory& memory, Engine engine);

  /// Enters SDK mode, stops the robot and starts its pushes.
  void open();
  /// Sends what is due, and listens for a few milliseconds. It never waits for a reply.
  void step(const Target& target);
  void accept(Request request, const Target& target) { jobs_.accept(std::move(request), target); }
  /// Stops the robot and leaves SDK mode.
  void close();

 private:
  void require_ok(const std::string& line, const std::string& advice = {});
  Target with_unproven_servos_held(Target target);

  bool send(const std::optional<Driver::Order>& order, Clock::duration extra_time = {});
  bool send_other(const Target& target);
  bool poll();
  void on_polled(Polls::Poll& poll, const Answer& answer);

  void on_reports(const std::vector<Report>& reports, Clock::time_point time);
  void deliver(const Command& row, const Value& results, Clock::time_point time);
  void publish(Clock::time_point time);
  void check_feedback() const;

  const Settings& settings_;
  const Table& table_;
  std::string address_;
  std::vector<Axis> joints_;
  Memory& memory_;
  Engine engine_;
  Driver driver_;
  Telemetry telemetry_;
  Link link_;
  Jobs jobs_;
  Polls polls_;

  std::map<const Command*, Clock::time_point> heard_by_;  // deadlines of what driving relies on
  std::optional<Measurement> published_;
  std::string fault_;  // for the next measurement
  bool is_open_ = false;
  unsigned turn_ = 0;
};

}  // namespace tactus::robomaster
