// Signals to write, parameters and actions: from a caller's request to a result that is true.
#pragma once

#include <tactus/blocking_device.hpp>

#include <deque>
#include <list>
#include <map>
#include <optional>
#include <string>

#include "commands.hpp"
#include "driver.hpp"
#include "joint_limits.hpp"
#include "link.hpp"
#include "memory.hpp"
#include "move.hpp"
#include "telemetry.hpp"

namespace tactus::robomaster {

class Jobs {
 public:
  /// The session's other parts.
  struct Context {
    const Settings& settings;
    const Table& table;
    std::string address;
    Host host;
    Memory& memory;
    const Telemetry& telemetry;
    Driver& driver;
    Link& link;
  };

  explicit Jobs(Context context);

  /// Leaving SDK mode resets the robot's settings. Those that can move it stay reset.
  void restore_parameters();
  void accept(Request request, const Target& target);
  /// Ends whatever the target no longer permits, and a move that is over.
  void watch(const Target& target);
  /// Sends the next job, unless there is none or the last is unanswered.
  bool send_next(const Target& target);
  /// For the end of a connection. Returns how to cancel the move that was under way.
  Cancel abandon();

  void observe_readback(const Command& row, const Value& value);
  /// Nothing if the robot's reply makes no sense.
  void observe_gripper(std::optional<double> opening);
  bool is_on(const std::string& parameter) { return parameters_[parameter].boolean(); }

 private:
  /// A caller's request, or with no caller a parameter to restore.
  struct Job {
    const Command* row;
    Value value;
    std::optional<Request> request{};
    Clock::time_point made_at = Clock::now();
  };
  struct RunningMove {
    Move move;
    Request request;
    bool accepted = false;
  };
  struct Grip {
    Request request;
    double goal;
    Clock::time_point deadline;
  };

  void leave_gimbal_lead();
  bool robot_coasts() const;
  bool probe_link();
  void send(Job job);
  void begin_move(const Command& row, Request& request);
  void require_limits_kept(const std::vector<Sweep>& sweeps) const;
  void finish(Job& job, const Answer& answer);
  void begin_grip(double goal, Request request);
  void watch_move(const Target& target);
  /// Stops the robot, and gives the move's request to be answered.
  Request end_move();
  void remember(const std::string& parameter, const Value& value);

  Context context_;
  JointLimits limits_;
  std::deque<Job> waiting_;
  std::list<Job> sent_;
  std::map<std::string, Value> parameters_;  // as the robot has them
  std::optional<RunningMove> move_;
  std::optional<Grip> grip_;
  bool probing_ = false;
  Clock::time_point link_worked_at_;
};

}  // namespace tactus::robomaster
