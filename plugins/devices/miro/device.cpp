// The first-generation MiRo, over ROS 1.
#include <tactus/blocking_device.hpp>
#include <tactus/support/simulator.hpp>

#include <algorithm>
#include <cmath>
#include <deque>
#include <map>
#include <optional>
#include <thread>

#include "body_move.hpp"
#include "description.hpp"
#include "link.hpp"
#include "neck.hpp"
#include "private_master.hpp"
#include "stop_witness.hpp"

namespace tactus::miro {
namespace {

using namespace std::chrono_literals;

/// Empty with a private master, which is this robot's alone.
std::string shared_topics(const Options& options) {
  return options.master_uri.empty() ? "" : "/miro/" + options.name + " on " + options.master_uri;
}

/// Two publishers on one control topic fight, so a config may name each MiRo once. Main thread.
class TopicClaim {
 public:
  TopicClaim(const Options& options, const std::string& robot) {
    const std::string topics = shared_topics(options);
    if (topics.empty()) return;
    const auto [owner, is_new] = owners().emplace(topics, robot);
    if (is_new) {
      topics_ = topics;
    } else if (owner->second != robot) {
      throw SettingError("name", "the robot '" + owner->second + "' already drives " + topics +
                                     "; give each MiRo its own name");
    }
  }
  TopicClaim(const TopicClaim&) = delete;
  TopicClaim& operator=(const TopicClaim&) = delete;
  ~TopicClaim() { owners().erase(topics_); }

 private:
  static std::map<std::string, std::string>& owners() {
    static std::map<std::string, std::string> by_topics;
    return by_topics;
  }

  std::string topics_;
};

class Miro final : public BlockingDevice {
 public:
  static PluginInfo info() {
    return {"miro", "The first-generation MiRo (MiRo-B), over ROS 1", Options::settings()};
  }

  Miro(const Value& settings, Host host) : Miro(Options(settings), host) {}

  Description describe() const override {
    Description miro = describe_miro(options_.neck_speeds_rad_s);
    miro.simulated = options_.simulate;
    return miro;
  }

  void start() override {
    if (options_.master_uri.empty()) {
      master_.emplace();
      options_.master_uri = master_->address().uri();
      host().log(LogLevel::info, "private ROS master (pid " + std::to_string(master_->pid()) +
                                     ") at " + options_.master_uri);
    }
    if (options_.simulate) {
      simulator_.emplace(host(), "miro",
                         options_.imperfections.arguments(
                             {"--master-uri", options_.master_uri, "--name", options_.name}));
    }
    publish_signals(host(), appearance_);
    BlockingDevice::start();
  }

  void stop() override {
    BlockingDevice::stop();
    link_.dismiss();
    master_.reset();  // first, so that nothing waits on it
    simulator_.reset();
    link_.close();
  }

 private:
  struct RunningMove {
    Request request;
    BodyMove sequence;
  };

  struct WaitingPulse {
    Request request;
    Pulse pulse;
  };

  Miro(Options options, Host host)
      : BlockingDevice(host, {.period = tick, .silence_timeout = options.robot_timeout}),
        options_(std::move(options)),
        claim_(options_, host.robot_name()),
        link_(host, options_) {}

  // The node stays up between links, and tells the robot to stand.
  void connect() override {
    neck_ = {neck_speed_limits(), options_.neck_speed_unlimited};
    link_.open();
    link_.send(standing_command());
    // A private master takes a moment to start, which is no cause for an error.
    for (const auto deadline = Clock::now() + (master_ ? 4s : 1s); pause(tick);) {
      link_.receive();
      const std::string obstacle = link_.obstacle();
      if (obstacle.empty()) return;
      if (Clock::now() < deadline) continue;
      log_if_cut_short(obstacle);
      throw std::runtime_error(obstacle);
    }
    throw std::runtime_error("stopped");
  }

  void exchange(const Target& target) override {
    const bool heard = link_.receive();
    if (const std::string obstacle = link_.obstacle(); !obstacle.empty()) {
      throw std::runtime_error(obstacle);
    }
    const Command command = command_for(target);
    link_.send(command);
    stop_witness_.note_sent(target.issued_ns, command, Clock::now());
    if (heard) publish_measurement();
  }

  void stop_robot() override {
    link_.send(standing_command());
    const auto sent = Clock::now();
    while (Clock::now() < sent + 1500ms) {
      std::this_thread::sleep_for(tick);
      link_.receive();
      if (const std::string obstacle = link_.obstacle(); !obstacle.empty()) {
        throw std::runtime_error(obstacle);
      }
      // Earlier sensors cannot show what the last commands did.
      const Sensors& sensors = link_.sensors();
      if (sensors.arrival > sent + 3 * tick && sensors.base.stands()) return;
    }
    throw std::runtime_error("its wheels are still turning");
  }

  void disconnect() override {
    if (move_) move_->request.fail("the link to the robot was lost");
    move_.reset();
    for (WaitingPulse& waiting : pulses_) waiting.request.fail("the link to the robot was lost");
    pulses_.clear();
  }

  void handle(Request& request) override {
    if (request.kind() == Request::Kind::write_signal) {
      std::ranges::copy(request.value().numbers(), signal_in(appearance_, request.name()).begin());
      request.done();
    } else if (request.moves()) {
      begin_move(request);
    } else {
      queue_pulse(request);
    }
  }

  /// Having no deadline, this is repeated by the node until another follows.
  Command standing_command() const {
    return {.sync_platform = options_.sync_platform,
            .sync_core = options_.sync_core,
            .neck = {.angle_rad = link_.sensors().neck_rad},
            .appearance = appearance_};
  }

  Command command_for(const Target& target) {
    Command command = standing_command();
    command.valid_until = Clock::now() + options_.plugin_timeout;
    command.base = {target.velocity[forward_joint], target.velocity[turn_joint]};
    command.neck = neck_.steer(target, link_.sensors().neck_rad, Clock::now());
    guard_cliff(target, command);
    continue_move(target, command);
    add_pulse(target, command);
    return command;
  }

  NeckAngles neck_speed_limits() const {
    NeckAngles limits{};
    for (std::uint32_t i = 0; i < limits.size(); ++i) {
      limits[i] = host().limits_of(first_neck_joint + i).velocity;
    }
    return limits;
  }

  // The fault is for driving at a cliff, not for being at one, or the robot could never back away.
  void guard_cliff(const Target& target, Command& command) {
    if (target.drive == Drive::stop || target.drive == Drive::off) cliff_fault_ = false;
    if (sees_cliff()) {
      cliff_fault_ = cliff_fault_ || command.base.forward_m_s > creep_m_s || move_.has_value();
      command.base.forward_m_s = std::min(command.base.forward_m_s, 0.0);
    }
    if (cliff_fault_) command.base = {};
  }

  bool sees_cliff() const {
    return options_.stop_at_cliff &&
           std::ranges::min(link_.sensors().cliff) <= options_.cliff_threshold;
  }

  void begin_move(Request& request) {
    const Value& arguments = request.value();
    const support::PlanarPose goal{arguments["x"].number(), arguments["y"].number(),
                                   arguments["theta"].number()};
    const BodyMove::Tolerance tolerance{host().limits_of(forward_joint).tolerance,
                                        host().limits_of(turn_joint).tolerance};
    if (is_tightened(forward_joint) || is_tightened(turn_joint)) {
      request.refuse(
          "the robot's own planner cannot keep the config's limits on 'forward' and 'turn'; use "
          "move_to_pose");
    } else if (sees_cliff()) {
      request.refuse("the robot is at a cliff: back away first");
    } else if (tolerance.covers(goal) && link_.sensors().base.stands()) {
      request.done(value_of({}));
    } else if (BodyMove::planner_tolerance.covers(goal)) {
      request.refuse("the robot's own planner ignores a move within 0.01 m and 0.1 rad; use a jog");
    } else {
      move_ =
          RunningMove{std::move(request), {goal, link_.odometer().pose(), tolerance, Clock::now()}};
    }
  }

  bool is_tightened(std::uint32_t joint) const {
    const auto limits = [](const Joint& of) {
      return std::tuple(of.lower, of.upper, of.velocity, of.acceleration, of.jerk);
    };
    return limits(host().limits_of(joint)) != limits(host().description().joints[joint]);
  }

  void continue_move(const Target& target, Command& command) {
    if (!move_) return;
    if (cliff_fault_ || !target.permits(move_->request)) {
      move_->request.fail(cliff_fault_ ? "the robot came to a cliff" : "the move was cancelled");
      move_.reset();
      return;
    }
    BodyMove& sequence = move_->sequence;
    command.move_step =
        sequence.next_step(Clock::now(), {.body_module_on = link_.status().body_module_on,
                                          .under_way = link_.move_under_way(),
                                          .stands = link_.sensors().base.stands(),
                                          .pose = link_.odometer().pose(),
                                          .time = link_.sensors().arrival});
    command.move_goal = sequence.goal();
    if (!sequence.is_over()) return;
    if (sequence.failure().empty()) {
      move_->request.done(value_of(sequence.reached()));
    } else {
      move_->request.fail(sequence.failure());
    }
    move_.reset();
  }

  static Value value_of(const support::PlanarPose& pose) {
    return Value::record({{"x", pose.x_m}, {"y", pose.y_m}, {"theta", pose.yaw_rad}});
  }

  void queue_pulse(Request& request) try {
    const Pulse pulse = pulse_for(request.name(), request.value());
    pulses_.push_back({std::move(request), pulse});
  } catch (const std::invalid_argument& wrong) {
    request.refuse(wrong.what());
  }

  // A message without a pulse follows each, or two would merge into one.
  void add_pulse(const Target& target, Command& command) {
    for (; !pulses_.empty() && !target.permits(pulses_.front().request); pulses_.pop_front()) {
      const char* objection = pulses_.front().request.objection();
      pulses_.front().request.fail(objection != nullptr ? objection : "a stop came first");
    }
    pulsed_ = !pulsed_ && !pulses_.empty();
    if (!pulsed_) return;
    command.pulse = pulses_.front().pulse;
    pulses_.front().request.done();
    pulses_.pop_front();
  }

  void publish_measurement() {
    const Sensors& sensors = link_.sensors();
    const Odometer& odometer = link_.odometer();
    stop_witness_.observe(sensors, odometer.neck_rad_s(), link_.move_under_way());
    Measurement measurement{
        .position = {odometer.travel().forward_m, odometer.travel().turn_rad},
        .velocity = {sensors.base.forward_m_s, sensors.base.turn_rad_s},
        .base_pose = odometer.pose().pose(),
        .base_twist = {{0, 0, sensors.base.turn_rad_s}, {sensors.base.forward_m_s, 0, 0}},
        .measured_ns = std::chrono::nanoseconds(sensors.arrival.time_since_epoch()).count(),
        .acknowledged_ns = stop_witness_.acknowledged_ns()};
    std::ranges::copy(sensors.neck_rad, &measurement.position[first_neck_joint]);
    std::ranges::copy(odometer.neck_rad_s(), &measurement.velocity[first_neck_joint]);
    if (cliff_fault_) {
      measurement.report(Status::fault,
                         "cliff ahead: the floor sensors see no floor. Reset the "
                         "error, then reverse or turn away");
    }
    publish_signals(host(), sensors);
    if (const auto state = link_.take_state()) publish_signals(host(), *state);
    publish(measurement);
  }

  /// The engine keeps only the start of a long reason, such as one with a peer's message
  /// definition.
  void log_if_cut_short(const std::string& reason) {
    if (reason.size() < TACTUS_REASON_SIZE || reason == logged_reason_) return;
    host().log(LogLevel::error, reason);
    logged_reason_ = reason;
  }

  Options options_;
  TopicClaim claim_;
  std::optional<PrivateMaster> master_;
  std::optional<support::Simulator> simulator_;

  // The device thread's own.
  Link link_;
  Appearance appearance_;
  NeckSteering neck_{default_neck_speeds_rad_s, false};
  StopWitness stop_witness_;
  std::optional<RunningMove> move_;
  std::deque<WaitingPulse> pulses_;
  bool pulsed_ = false;
  bool cliff_fault_ = false;  // until the engine has acted on it
  std::string logged_reason_;
};

}  // namespace
}  // namespace tactus::miro

TACTUS_DEVICE(tactus::miro::Miro)

// Two tables for one robot must meet in one process, for the second to be refused.
const char* tactus_device_isolation(const tactus_value* settings) try {
  static std::string group;
  group = tactus::miro::shared_topics(tactus::miro::Options(tactus::detail::from_c(*settings)));
  return group.c_str();
} catch (const std::exception&) {
  return nullptr;  // the constructor will say what is wrong
}
