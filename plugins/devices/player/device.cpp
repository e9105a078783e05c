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
#include "settings.hpp"
#include "stall_timer.hpp"

namespace tactus::player {
namespace {

using namespace std::chrono_literals;

/// Well inside the 400 ms after which a Segway stops for want of commands.
constexpr auto command_period = 20ms;
/// A driver may acknowledge an odometry reset some states before its pose shows it.
constexpr auto reset_settling_time = 500ms;

std::vector<std::string> simulator_arguments(const Settings& settings) {
  std::vector<std::string> arguments{"--dialect", settings.simulated_dialect, "--index",
                                     std::to_string(settings.index)};
  if (settings.command_angle_unit == "degrees") arguments.emplace_back("--commands-in-degrees");
  return arguments;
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
    base.events = {{"odometry_jumped", "The pose changed by more than the robot can have moved"}};
    return base;
  }

  void start() override {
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
  enum class Power : std::uint8_t { unknown, switching_off, off, switching_on, on };

  struct Journey {
    Request request;
    Goal goal;
  };
  struct Reset {
    Request request;
    bool is_asked = false;
    Clock::time_point settled_at = Clock::time_point::max();
  };

  Player(Settings settings, Host host)
      : BlockingDevice(host, {command_period, settings.silence_timeout, settings.open_timeout}),
        settings_(std::move(settings)),
        odometer_(settings_.max_speed),
        stall_timer_(settings_.stall_timeout) {}

  void connect() override {
    link_.emplace(settings_, [this] { return stopping(); });
  }

  void exchange(const Target& target) override {
    const Clock::time_point now = Clock::now();
    const Link::News news = link_->receive();
    for (const State& state : news.states) observe(state, now);
    if (!news.states.empty()) publish(measurement(target, now));
    if (news.reply) take_reply(*news.reply, now);
    finish_actions(target, now);

    // The command goes first, so that power never comes on under a speed that the server has kept.
    const bool wants_power = target.drive == Drive::follow || target.drive == Drive::action;
    link_->send(command_for(target));
    if (state_ && !link_->awaits_reply()) ask_next(wants_power);
  }

  void handle(Request& request) override {
    if (!state_) {
      request.fail("the robot has not yet sent its state");
    } else if (reset_) {
      request.refuse("the odometry is being reset");
    } else if (request.moves()) {
      start_journey(request);
    } else if (journey_) {
      request.refuse("go_to_pose is under way, and a reset would move its goal");
    } else {
      reset_.emplace(Reset{std::move(request)});
    }
  }

  void stop_robot() override { link_->stop_and_close(power_ == Power::on); }

  void disconnect() override {
    if (journey_) journey_->request.fail("the link to the robot was lost");
    if (reset_) reset_->request.fail("the link to the robot was lost");
    journey_.reset();
    reset_.reset();
    link_.reset();
    state_.reset();
    odometer_.forget_pose();
    stall_timer_ = StallTimer(settings_.stall_timeout);
    power_ = Power::unknown;
    host().publish_signal("motor_power", {0});
  }

  void observe(const State& state, Clock::time_point now) {
    if (!state_) host().log(LogLevel::info, "connected to " + link_->summary());
    state_ = state;
    if (odometer_.observe(state, now, reset_ && reset_->is_asked)) return;
    if (journey_) journey_->request.fail("the odometry jumped, which moved the goal");
    journey_.reset();
    if (now >= next_jump_notice_) {  // a driver with other units would jump at every state
      host().emit_event("odometry_jumped");
      host().log(LogLevel::warning, "the odometry jumped; the joints leave the jump out");
      next_jump_notice_ = now + 1s;
    }
  }

  Measurement measurement(const Target& target, Clock::time_point now) {
    using namespace axis;
    const auto& [pose, speed, stalled] = *state_;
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
    host().publish_signal("stall", {stalled ? 1.0 : 0.0});
    if (stall_timer_.is_fault(stalled, target.reset_count, now)) {
      measurement.report(Status::fault, "the motors have stalled for longer than stall_timeout_s");
    }
    return measurement;
  }

  Command command_for(const Target& target) const {
    if (power_ != Power::on) return {};
    Command command;
    if (journey_) {
      command = journey_->goal.command(link_->codec().dialect());
    } else {
      for (std::size_t i = 0; i < settings_.joints.size(); ++i) {
        command.speed[slot_of(settings_.joints[i].base_axis)] = target.velocity[i];
      }
    }
    command.motors_on = true;
    return command;
  }

  void ask_next(bool wants_power) {
    if (power_ != (wants_power ? Power::on : Power::off)) {
      power_ = wants_power ? Power::switching_on : Power::switching_off;
      link_->ask(link_->codec().motor_power_request(link_->device(), wants_power));
    } else if (reset_ && !std::exchange(reset_->is_asked, true)) {
      link_->ask(link_->codec().request(Query::reset_odometry, link_->device()));
    }
  }

  void take_reply(const Link::Reply& reply, Clock::time_point now) {
    if (reply.message.type == Message::Type::error) {
      throw std::runtime_error("the server could not pass the " +
                               std::string(name_of(reply.query)) + " request to the driver");
    }
    if (reply.query == Query::motor_power) {
      power_ = power_ == Power::switching_on ? Power::on : Power::off;
      host().publish_signal("motor_power", {power_ == Power::on && reply.accepted() ? 1.0 : 0.0});
      if (!reply.accepted() && !std::exchange(has_noted_no_power_switch_, true)) {
        host().log(LogLevel::info, "the driver cannot switch motor power; zero speed stops it");
      }
    } else if (reply.accepted()) {
      reset_->settled_at = now + reset_settling_time;
    } else {
      reset_->request.refuse("this Player driver cannot reset its odometry");
      reset_.reset();
    }
  }

  void start_journey(Request& request) {
    if (!link_->codec().has_pose_commands(link_->device())) {
      request.refuse("position3d of Player 1.5 has no position commands: jog the joints instead");
      return;
    }
    // A 3.x driver that ignores position commands keeps the last speed.
    link_->send({.motors_on = power_ == Power::on});
    const Goal goal(request.value(), settings_.max_speed, *state_, Clock::now());
    journey_.emplace(Journey{std::move(request), goal});
  }

  void finish_actions(const Target& target, Clock::time_point now) {
    if (reset_ && now >= reset_->settled_at) {
      reset_->request.done();
      reset_.reset();
    }
    if (!journey_) return;
    if (!target.permits(journey_->request)) {
      journey_->request.fail("the robot was stopped");
    } else if (journey_->goal.is_reached(*state_)) {
      journey_->request.done();
    } else if (const auto problem = journey_->goal.check(*state_, now)) {
      journey_->request.fail(*problem);
    } else {
      return;
    }
    journey_.reset();
  }

  Settings settings_;
  std::optional<support::Simulator> simulator_;
  Odometer odometer_;
  StallTimer stall_timer_;
  Clock::time_point next_jump_notice_;
  bool has_noted_no_power_switch_ = false;

  // These last for one link.
  std::optional<Link> link_;
  std::optional<State> state_;
  Power power_ = Power::unknown;
  std::optional<Journey> journey_;
  std::optional<Reset> reset_;
};

}  // namespace
}  // namespace tactus::player

TACTUS_DEVICE(tactus::player::Player)
