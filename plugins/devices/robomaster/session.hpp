// One connection to the robot, from `command` to `quit`: decides what is sent next, and routes
// what comes back.
#pragma once

#include <tactus/blocking_device.hpp>

#include <deque>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "commands.hpp"
#include "driver.hpp"
#include "link.hpp"
#include "move.hpp"
#include "telemetry.hpp"

namespace tactus::robomaster {

/// What outlasts a connection.
struct Memory {
  support::PlanarTravel travelled;
  std::map<std::string, Value> parameters;  // those that a user has set
};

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
  /// Sends the most urgent request, or waits a few milliseconds for one.
  void step(const Target& target);
  void accept(Request request);
  /// Stops the robot and leaves SDK mode.
  void close();

 private:
  /// A caller's request, or with no caller a parameter to restore.
  struct Job {
    const Command* row;
    Value value;
    std::optional<Request> request{};
  };
  struct Poll {
    const Command* row;
    Clock::time_point due{};
    bool refused = false;
  };

  std::string ask(const std::string& line);
  void require_ok(const std::string& line, const std::string& advice = {});
  void restore_parameters();

  bool send_setpoint(Driver::Channel* channel);
  bool send_other(const Target& target);
  bool run_job(const Target& target);
  void run(const Command& row, Request& request);
  bool poll();
  void watch_move(const Target& target);
  void fail_jobs_that_need_enabled();

  void on_reports(const std::vector<Report>& reports, Clock::time_point time);
  void deliver(const Command& row, const Value& results, Clock::time_point time);
  void remember(const std::string& parameter, const Value& value);
  void check_feedback() const;

  const Settings& settings_;
  const Table& table_;
  std::string address_;
  Memory& memory_;
  Engine engine_;
  Driver driver_;
  Telemetry telemetry_;
  Link link_;

  std::deque<Job> jobs_;
  std::vector<Poll> polls_;
  std::map<std::string, Value> parameters_;               // as the robot has them
  std::map<const Command*, Clock::time_point> heard_by_;  // deadlines of what driving relies on
  std::optional<Move> move_;
  std::optional<Request> move_request_;
  bool is_open_ = false;
  bool chassis_went_last_ = false;
  unsigned turn_ = 0;
};

}  // namespace tactus::robomaster
