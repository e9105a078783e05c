// A whole engine on a manual clock and one thread, with a scripted device and a probing frontend.
#pragma once

#include <tactus/blocking_device.hpp>
#include <tactus/controller.hpp>
#include <tactus/support/odometry.hpp>

#include <gmock/gmock.h>

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/process/assembly.hpp"

namespace tactus {
inline void PrintTo(const Result& result, std::ostream* out) {
  *out << name_of(result.outcome) << ", " << name_of(result.cause) << ": " << result.reason;
}
}  // namespace tactus

namespace tactus::core {

using Numbers = std::vector<double>;
using Trace = std::vector<Numbers>;
using testing::DoubleNear;
using testing::Each;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Pointwise;

inline constexpr auto silent = static_cast<LogLevel>(TACTUS_LOG_ERROR + 1);

/// Three joints, each from -1 to 1 at 1 rad/s and 10 rad/s², in a planar chain of three 0.3 m
/// links.
Description test_arm(Takes takes = Takes::both, double delay_s = 0);

/// A small industrial arm with a spherical wrist, like sim_arm's.
Description six_joint_arm();
/// At 1 m/s and 3 rad/s, braking in under half a second.
Description test_base(bool sideways, double delay_s = 0);
Description with_jerk(Description robot, double jerk);
/// Each joint then takes up to 10 N·m, and has an inertia of 1.
Description with_effort(Description robot);

/// The world behind the test device. Unless told otherwise it follows set-points exactly, and
/// reports after the delay that its joints declare.
struct Plant {
  Description description;
  JointArray position{};
  JointArray velocity{};
  support::PlanarPose pose;     // of a base
  double gain = 1;              // of a joint that takes velocity; 0 blocks any joint
  double lag_s = 0;             // the time constant with which it follows
  double speed_step = 0;        // velocities are rounded down to a multiple of this
  double obstacle = unlimited;  // that no joint gets past
  double noise = 0;
  double sag = 0;  // by which a joint that takes a position stays below it
  std::size_t cycles_per_sample = 1;
  bool echoes_velocity = false;  // reports the one that it was told
  bool stamps = false;           // says when each measurement was taken
  bool in_gap = false;           // nothing gets through, either way
  Status status = Status::ok;
  bool homing_required = false;
  std::int64_t read_takes_ns = 0;
  std::size_t reads = 0;
  Target setpoint;
  std::vector<Request> requests;
  std::optional<Host> host;
};

/// What the controller plugin `law` does.
struct Law {
  Output output = Output::position;
  std::function<void(ControllerSetup&)> set_up = [](ControllerSetup& /*setup*/) {};
  std::function<void(ControlStep&)> update = [](ControlStep& /*step*/) {};
  std::int64_t update_takes_ns = 0;
};

class Rig {
 public:
  /// Filled in when the result comes.
  using Future = std::shared_ptr<std::optional<Result>>;

  /// `config` continues the table of the robot, whose name is `robot`.
  explicit Rig(Description description = test_arm(), const std::string& config = "",
               Law its_law = {});
  Rig(const Rig&) = delete;
  Rig& operator=(const Rig&) = delete;
  ~Rig();

  /// Every cycle is checked against the limits, whatever the test is about.
  void step(int cycles = 1);
  void skip_time(double seconds);
  /// Returns the cycles taken.
  int step_until(const std::function<bool()>& condition);
  Result await(const Future& future);

  Future submit(Command command, ClientId from = 0) {
    return submit_to(0, std::move(command), from);
  }
  /// For another robot of the config.
  Future submit_to(std::size_t robot, Command command, ClientId from = 0);
  Result call(Command command, ClientId from = 0) {
    return await(submit(std::move(command), from));
  }
  void set_mode(CommandMode mode);
  void stream_velocity(const Numbers& values, ClientId from = 0);
  void stream_position(const Numbers& values);
  /// Returns the future of its end; `accepted` gets the first result.
  Future queue(std::vector<Waypoint> waypoints, bool start = true, Result* accepted = nullptr);
  Future send(command::QueueTrajectory trajectory, Result* accepted = nullptr);
  /// By a jog, and then in that mode.
  void go_to(const Numbers& position, CommandMode then = CommandMode::jog);
  /// Where the plant is, and where its TCP is.
  Numbers position() const;
  Pose tcp();
  /// The plant's positions in each cycle from now until the condition holds.
  Trace trace_until(const std::function<bool()>& condition);
  Trace trace_until(const Future& future) {
    return trace_until([&] { return future->has_value(); });
  }

  Engine& engine() { return *assembly_->frontends.front(); }
  Assembly& assembly() { return *assembly_; }
  RobotState state() { return engine().state(0); }
  bool has(std::uint64_t flag) { return (state().robot_state_flags & flag) != 0; }
  bool at_rest() const;
  std::string problems();

  Plant plant;
  Law law;
  ClientId client = 0;
  std::vector<Notice> notices;
  std::uint64_t states_seen = 0;
  bool frontend_hangs = false;
  double peak_jerk = 0;  // of any set-point since it was last zeroed

 private:
  void check_setpoint(const Target& previous);

  std::optional<Assembly> assembly_;
  std::uint64_t stream_seqno_ = 0;
  bool after_stall_ = false;
  JointArray acceleration_{};
  bool was_continuous_ = false;
};

/// The farthest that any of the points is from the line through those of the path.
double distance_from(const Trace& path, const Trace& points);
/// The farthest that the joint ever is below a position that it has had.
double travel_back(const Trace& trace, std::size_t joint);
/// Evenly timed waypoints of a function of time.
std::vector<Waypoint> sampled(const std::function<Numbers(double)>& curve, double duration_s,
                              int segments);

MATCHER_P3(is_result, outcome, cause, words, "") {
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
