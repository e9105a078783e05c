// A whole engine on a manual clock and one thread, with a scripted device and a probing frontend.
#pragma once

#include <tactus/blocking_device.hpp>

#include <gmock/gmock.h>

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/process/assembly.hpp"

namespace tactus::core {

using Numbers = std::vector<double>;
using testing::DoubleNear;
using testing::Each;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Pointwise;

inline constexpr auto silent = static_cast<LogLevel>(TACTUS_LOG_ERROR + 1);

/// Three joints, each from -1 to 1 at 1 rad/s and 10 rad/s², in a planar chain of three 0.3 m
/// links.
Description test_arm(Takes takes = Takes::both, double delay_s = 0);

/// The world behind the test device. It follows set-points exactly, and reports after the delay
/// that its joints declare.
struct Plant {
  Description description;
  JointArray position{};
  JointArray velocity{};
  double gain = 1;  // of a joint that takes velocity; 0 blocks any joint
  std::size_t cycles_per_sample = 1;
  Status status = Status::ok;
  bool homing_required = false;
  std::int64_t read_takes_ns = 0;
  std::size_t reads = 0;
  Target setpoint;
  std::vector<Request> requests;
  std::optional<Host> host;
};

class Rig {
 public:
  /// Filled in when the result comes.
  using Future = std::shared_ptr<std::optional<Result>>;

  /// `config` continues the table of the robot, whose name is `robot`.
  explicit Rig(Description description = test_arm(), const std::string& config = "");
  Rig(const Rig&) = delete;
  Rig& operator=(const Rig&) = delete;
  ~Rig();

  /// Every cycle is checked against the limits, whatever the test is about.
  void step(int cycles = 1);
  void skip_time(double seconds);
  /// Returns the cycles taken.
  int step_until(const std::function<bool()>& condition);
  Result await(const Future& future);

  Future submit(Command command, ClientId from = 0);
  Result call(Command command, ClientId from = 0) {
    return await(submit(std::move(command), from));
  }
  void set_mode(CommandMode mode);
  void stream_velocity(const Numbers& values, ClientId from = 0);
  void stream_position(const Numbers& values);
  /// Returns the future of its end; `accepted` gets the first result.
  Future queue(std::vector<Waypoint> waypoints, bool start = true, Result* accepted = nullptr);

  Engine& engine() { return *assembly_->frontends.front(); }
  Assembly& assembly() { return *assembly_; }
  RobotState state() { return engine().state(0); }
  bool has(std::uint64_t flag) { return (state().robot_state_flags & flag) != 0; }
  bool at_rest() const;
  std::string problems();

  Plant plant;
  ClientId client = 0;
  std::vector<Notice> notices;
  std::uint64_t states_seen = 0;
  bool frontend_hangs = false;

 private:
  void check_setpoint(const Target& previous);

  std::optional<Assembly> assembly_;
  std::uint64_t stream_seqno_ = 0;
  bool after_stall_ = false;
};

MATCHER_P3(is_result, outcome, cause, words, "") {
  *result_listener << "it is " << name_of(arg.outcome) << ", " << name_of(arg.cause) << ": "
                   << arg.reason;
  return arg.outcome == outcome && arg.cause == cause &&
         arg.reason.find(words) != std::string::npos;
}

inline auto is_done() { return is_result(Outcome::done, Cause::none, ""); }
inline auto is_refused(Cause cause, const char* words = "") {
  return is_result(Outcome::refused, cause, words);
}
inline auto is_aborted(Cause cause, const char* words = "") {
  return is_result(Outcome::aborted, cause, words);
}
inline auto is_near(const Numbers& expected, double tolerance = 1e-9) {
  return Pointwise(DoubleNear(tolerance), expected);
}

}  // namespace tactus::core
