// A mobile base behind a Player server.
#include <tactus/blocking_device.hpp>
#include <tactus/support/odometry.hpp>
#include <tactus/support/simulator.hpp>

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "goal.hpp"
#include "link.hpp"
#include "odometer.hpp"
#include "odometry_reset.hpp"
#include "overspeed_watch.hpp"
#include "settings.hpp"
#include "speedometer.hpp"
#include "stall_timer.hpp"
#include "stillness.hpp"

namespace tactus::player {
namespace {

using namespace std::chrono_literals;

/// Well inside the 400 ms after which a Segway stops for want of commands.
constexpr auto command_period = 20ms;
constexpr auto overspeed_notice_period = 10s;

std::vector<std::string> simulator_arguments(const Settings& settings) {
  std::vector<std::string> arguments{"--dialect", settings.simulated_dialect, "--index",
                                     std::to_string(settings.index)};
  if (settings.command_angle_unit == "degrees") arguments.emplace_back("--commands-in-degrees");
  if (settings.position_control) arguments.emplace_back("--position-control");
  return settings.imperfections.arguments(arguments);
}

class Player final : public BlockingDevice {
 public:
  static PluginInfo info() {
    return {"player", "A mobile base behind a Player 1.5, 1.6 or 3.x server", Settings::fields()};
  }

  Player(const Value& values, Host host) : Player(Settings::from(values), host) {}

  Description describe() const override {
    Description base;
    base.model = "Player " + settings_.interface;
    base.simulated = settings_.simulate;
    base.joints = settings_.joints;
    base.signals = {{"stall", "1 while the driver reports stalled motors", "", 1, 0, 1},
                    {"motor_power", "1 once the driver has switched the motors on", "", 1, 0, 1}};
    base.actions = {Goal::action(settings_),
                    {"reset_odometry", "Make the present pose the origin; the joints keep theirs"}};
    base.events = {{"odometry_jumped", "The pose changed by more than the robot can have moved"},
                   {"too_fast", "The robot has moved far faster than it was told to"}};
    return base;
  }

  void start() override {
    for (std::uint32_t i = 0; i < settings_.joints.size(); ++i) {  // the config may have its own
      const Joint joint = host().limits_of(i);
      (is_angle(slot_of(joint.base_axis)) ? settings_.tolerance.rad : settings_.tolerance.m) =
          joint.tolerance;
    }
    if (settings_.simulate) {
      simulator_.emplace(host(), "player", simulator_arguments(settings_));
      settings_.host = "127.0.0.1";
      settings_.port = simulator_->port();
    }
    BlockingDevice::start();
  }

  void stop() override {
    BlockingDevice::stop();
    simulator_.reset();
  }

 private:
  struct Journey {
    Request request;
    Goal goal;
  };
  struct Reset {
    Request request;
    OdometryReset progress;
  };
  /// All that lasts for one link.
  struct Session {
    Link link;
    Stillness stillness;
    StallTimer stall_timer;
    Speedometer speedometer{};
    OverspeedWatch overspeed_watch{};
    std::optional<State> state{};
    Axes held_pose{};
    std::optional<bool> asked_power{};
    bool is_powered = false;
    std::optional<Journey> journey{};
    std::optional<Reset> reset{};

    /// From the request for power, not from its reply, which some drivers never send.
    bool is_driven() const { return asked_power.value_or(false); }
  };

  Player(Settings settings, Host host)
      : BlockingDevice(host, {command_period, settings.silence_timeout, settings.open_timeout}),
        settings_(std::move(settings)),
        odometer_(settings_.max_speed) {}

  void connect() override {
    session_.emplace(Session{Link(settings_, [this] { return stopping(); }),
                             Stillness(settings_.max_speed, settings_.tolerance),
                             StallTimer(settings_.stall_timeout)});
    if (session_->link.quirks().misreports_turn_rate) session_->speedometer.distrust_turn_rate();
  }

  void exchange(const Target& target) override {
    const Clock::time_point now = Clock::now();
    const Link::News news = session_->link.receive();
    for (const Link::Reply& reply : news.replies) take_reply(reply, now);
    for (const State& state : news.states) observe(state, now);
    if (!news.states.empty()) publish(measurement(target, now));
    follow_journey(target, now);
    drive(target, now);
    follow_reset(target, now);
  }

  void handle(Request& request) override {
    if (!session_->state) {
      request.fail("the robot has not yet sent its state");
    } else if (session_->reset) {
      request.refuse("the odometry is being reset");
    } else if (request.moves()) {
      start_journey(request);
    } else if (session_->journey) {
      request.refuse("go_to_pose is under way, and a reset would move its goal");
    } else if (sends_poses_always()) {
      request.refuse("with position_control, a reset would move the pose that the robot holds");
    } else {
      session_->reset.emplace(Reset{std::move(request), {settings_.tolerance, Clock::now()}});
    }
  }

  void stop_robot() override { session_->link.stop_and_close(standstill()); }

  void disconnect() override {
    if (!session_) return;
    if (session_->journey) session_->journey->request.fail("the link to the robot was lost");
    if (session_->reset) session_->reset->request.fail("the link to the robot was lost");
    session_.reset();
    odometer_.forget_pose();
    host().publish_signal("motor_power", {0});
  }

  // ---- What the robot reports ----

  void observe(State state, Clock::time_point now) {
    Session& session = *session_;
    if (!session.state) host().log(LogLevel::info, "connected to " + session.link.summary());
    const bool expects_jump = session.reset && session.reset->progress.is_asked();
    const bool has_jumped = !odometer_.observe(state, now, expects_jump);
    state.speed = session.speedometer.observe(state.speed, odometer_.travel(), now);
    session.stillness.observe(odometer_.travel(), state.speed, now);
    session.state = state;
    // Fixed only at rest: a robot that has rolled past it would turn back.
    if (has_jumped || !session.is_driven() || !session.stillness.is_at_rest()) {
      session.held_pose = state.pose;
    }
    if (!has_jumped) return;
    if (session.journey) session.journey->request.fail("the odometry jumped, which moved the goal");
    session.journey.reset();
    if (now >= next_jump_notice_) {  // a driver with other units would jump at every state
      host().emit_event("odometry_jumped");
      host().log(LogLevel::warning, "the odometry jumped; the joints leave the jump out");
      next_jump_notice_ = now + 1s;
    }
  }

  Measurement measurement(const Target& target, Clock::time_point now) {
    using namespace axis;
    const auto& [pose, speed, stalled] = *session_->state;
    Measurement measurement;
    for (std::size_t i = 0; i < settings_.joints.size(); ++i) {
      const std::size_t slot = slot_of(settings_.joints[i].base_axis);
      measurement.position[i] = odometer_.travel()[slot];
      measurement.velocity[i] = speed[slot];
    }
    measurement.base_pose = {support::orientation_from(pose[roll], pose[pitch], pose[yaw]),
                             {pose[x], pose[y], pose[z]}};
    measurement.base_twist = {{speed[roll], speed[pitch], speed[yaw]},
                              {speed[x], speed[y], speed[z]}};
    measurement.acknowledged_ns = session_->link.acknowledged_ns();
    host().publish_signal("stall", {stalled ? 1.0 : 0.0});
    host().publish_signal("motor_power", {session_->is_powered ? 1.0 : 0.0});
    if (session_->stall_timer.is_fault(stalled, target.reset_count, now)) {
      measurement.report(Status::fault, "the motors have stalled for longer than stall_timeout_s");
    }
    return measurement;
  }

  void take_reply(const Link::Reply& reply, Clock::time_point now) {
    if (reply.query == Query::motor_power) take_power_reply(reply);
    if (reply.query == Query::reset_odometry) take_reset_reply(reply.answer, now);
  }

  // ---- What it is told ----

  void drive(const Target& target, Clock::time_point now) {
    Session& session = *session_;
    Link& link = session.link;
    const bool wants_power = target.drive == Drive::follow || target.drive == Drive::action;
    std::optional<Command> command = standstill();
    if (!command) return;
    if (wants_power && session.is_driven()) command = command_for(target, *command, now);
    // Even a robot so slow that it seems at rest must not be called back to where it set out.
    if (command->goes_to_pose || command->speed != Axes{}) session.held_pose = session.state->pose;
    watch_speed(*command, now);
    command->speed[axis::yaw] /= link.quirks().turn_gain;

    // The command goes first, so that power never comes on under a speed that the server has kept.
    link.send(*command);
    if (session.state && std::exchange(session.asked_power, wants_power) != wants_power) {
      link.ask(link.codec().motor_power_request(link.device(), wants_power));
    }
    link.seek_receipt(target.issued_ns);
  }

  /// A 1.5 position3d command cannot say which of its fields are meant.
  bool sends_poses_always() const {
    const Link& link = session_->link;
    return settings_.position_control && !link.codec().has_pose_commands(link.device());
  }

  /// Nothing while any command would send the robot to the origin.
  std::optional<Command> standstill() const {
    if (!sends_poses_always()) return Command{.motors_on = session_->is_driven()};
    if (!session_->state) return std::nullopt;
    return Command{.pose = session_->held_pose, .motors_on = session_->is_driven()};
  }

  Command command_for(const Target& target, Command command, Clock::time_point now) const {
    if (const std::optional<Journey>& journey = session_->journey) {
      const Dialect dialect = session_->link.codec().dialect();
      command = session_->link.quirks().ignores_repeated_goal
                    ? journey->goal.fresh_command(dialect, now)
                    : journey->goal.command(dialect);
    } else {
      for (std::size_t i = 0; i < settings_.joints.size(); ++i) {
        command.speed[slot_of(settings_.joints[i].base_axis)] = target.velocity[i];
      }
    }
    command.motors_on = true;
    return command;
  }

  void watch_speed(const Command& command, Clock::time_point now) {
    if (!session_->is_driven()) session_->overspeed_watch = {};  // it may be pushed about
    const std::optional<std::size_t> slot = session_->overspeed_watch.observe(
        command.goes_to_pose ? settings_.max_speed : command.speed, odometer_.travel(), now);
    if (!slot || now < next_overspeed_notice_) return;
    next_overspeed_notice_ = now + overspeed_notice_period;
    host().emit_event("too_fast");
    host().log(LogLevel::warning,
               "the robot moves far faster than commanded along '" +
                   std::string(base_axis_names.at(*slot + 1)) +
                   "': check base_driver and command_angle_unit, and that Stage runs in real time");
  }

  void take_power_reply(const Link::Reply& reply) {
    using enum Link::Answer;
    const Link& link = session_->link;
    if (reply.answer == undelivered) {
      throw std::runtime_error("the server could not pass the motor power request to the driver");
    }
    if (reply.answer == crowded_out) {
      session_->asked_power.reset();
      return;
    }
    session_->is_powered = reply.answer == accepted &&
                           reply.request == link.codec().motor_power_request(link.device(), true);
    if (reply.answer == accepted || std::exchange(has_noted_no_power_switch_, true)) return;
    host().log(
        LogLevel::info,
        reply.answer == refused
            ? "the driver cannot switch motor power; zero speed stops it"
            : "the driver did not answer the motor power request; it is driven all the same");
  }

  // ---- Actions ----

  void start_journey(Request& request) {
    Link& link = session_->link;
    if (!link.codec().has_pose_commands(link.device()) && !settings_.position_control) {
      request.refuse(
          "the stock position3d drivers of Player 1.5 take no position commands: use "
          "move_to_pose, or set position_control = true if yours does");
    } else if (!link.quirks().goal_refusal.empty()) {
      request.refuse(link.quirks().goal_refusal);
    } else {
      // A 3.x driver that ignores position commands keeps the last speed.
      if (const std::optional<Command> command = standstill()) link.send(*command);
      const Goal goal(request.value(), settings_.max_speed, *session_->state, Clock::now(),
                      settings_.tolerance);
      session_->journey.emplace(Journey{std::move(request), goal});
    }
  }

  void follow_journey(const Target& target, Clock::time_point now) {
    if (!session_->journey) return;
    auto& [request, goal] = *session_->journey;
    if (!target.permits(request)) {
      request.fail("the robot was stopped");
    } else if (goal.is_reached(*session_->state) && session_->stillness.is_at_rest()) {
      request.done();
    } else if (const auto problem = goal.check(*session_->state, now)) {
      request.fail(*problem);
    } else {
      return;
    }
    session_->journey.reset();
  }

  void follow_reset(const Target& target, Clock::time_point now) {
    if (!session_->reset) return;
    auto& [request, progress] = *session_->reset;
    Link& link = session_->link;
    const State& state = *session_->state;
    const bool is_at_rest = session_->stillness.is_at_rest() && target.velocity == JointArray{};
    if (const char* objection = progress.is_asked() ? nullptr : request.objection()) {
      request.fail(objection);
    } else if (progress.is_done(state, now) && is_at_rest) {
      request.done();
    } else if (const auto problem = progress.check(state, now)) {
      const std::string& advice = link.quirks().reset_advice;
      request.fail(progress.is_asked() && !advice.empty() ? *problem + ": " + advice : *problem);
    } else {
      if (progress.is_asked() || !is_at_rest) return;
      link.ask(link.codec().request(Query::reset_odometry, link.device()));
      progress.note_asked(state, settings_.reply_timeout, now);
      return;
    }
    session_->reset.reset();
  }

  void take_reset_reply(Link::Answer answer, Clock::time_point now) {
    std::optional<Reset>& reset = session_->reset;
    if (!reset || !reset->progress.is_asked() || answer == Link::Answer::none) return;
    if (answer == Link::Answer::accepted) {
      reset->progress.note_acknowledged(now);
      return;
    }
    answer == Link::Answer::refused
        ? reset->request.refuse("this Player driver cannot reset its odometry")
        : reset->request.fail("the server could not pass the request to the driver");
    reset.reset();
  }

  Settings settings_;
  std::optional<support::Simulator> simulator_;
  Odometer odometer_;
  Clock::time_point next_jump_notice_;
  Clock::time_point next_overspeed_notice_;
  bool has_noted_no_power_switch_ = false;
  std::optional<Session> session_;
};

}  // namespace
}  // namespace tactus::player

TACTUS_DEVICE(tactus::player::Player)
TACTUS_ISOLATE_BY_DEFAULT
