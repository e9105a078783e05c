// Reynard the Robot, driven by velocity through its Robot Raconteur service.
#include <tactus/blocking_device.hpp>
#include <tactus/support/simulator.hpp>

#include "description.hpp"
#include "link.hpp"

namespace tactus::reynard {
namespace {

using namespace std::chrono_literals;

constexpr auto exchange_period = 25ms;  // twice for each of Reynard's steps
constexpr auto repeat_period = 60ms;    // at every third exchange
constexpr auto color_period = 1s;       // its other clients can change the colour
constexpr Joints at_rest{};

std::string loopback_url(const std::string& port) {
  return "rr+tcp://127.0.0.1:" + port + "?service=reynard";
}

std::chrono::nanoseconds timeout_of(const Value& settings) {
  return std::chrono::round<std::chrono::nanoseconds>(
      std::chrono::duration<double>(settings["timeout_s"].number()));
}

class Reynard final : public BlockingDevice {
 public:
  static PluginInfo info() {
    return {
        "reynard",
        "Reynard the Robot, a cartoon with a sliding base and an arm of three joints",
        {Field::text("url", "Reynard's Robot Raconteur service").defaults_to(loopback_url("29200")),
         Field::boolean("simulate", "Start tactus-sim-reynard, and use it in place of `url`")
             .defaults_to(false),
         Field::number("timeout_s", "How long Reynard may be silent before it counts as offline")
             .in("s")
             .range(0.2, 10)
             .defaults_to(0.5)}};
  }

  Reynard(const Value& settings, Host host)
      : BlockingDevice(host, {.period = exchange_period, .silence_timeout = timeout_of(settings)}),
        url_(settings["url"].text()),
        simulated_(settings["simulate"].boolean()),
        timeout_(timeout_of(settings)) {
    if (const auto problem = url_problem(url_)) throw SettingError("url", *problem);
  }

  Description describe() const override {
    Description description = describe_reynard();
    description.simulated = simulated_;
    return description;
  }

  void start() override {
    if (simulated_) url_ = loopback_url(simulator_.emplace(host(), "reynard").option("port"));
    link_.emplace(url_, timeout_, [this] { return stopping(); });
    BlockingDevice::start();
  }

  void stop() override {
    BlockingDevice::stop();
    link_.reset();
    simulator_.reset();
  }

 private:
  void connect() override {
    link_->connect();
    stop_robot();  // a drive from before an outage may have been waiting in its socket
    wire_is_proven_ = false;
    overflow_logged_ = false;
    color_due_ = {};
  }

  void exchange(const Target& target) override {
    Joints velocity{};
    std::copy_n(target.velocity.begin(), all_joints, velocity.begin());
    // Each call slows Reynard's steps, so a velocity is repeated only to outlast its timeout, or to
    // overrule another client.
    const bool needs_repeating = velocity != at_rest || reports_motion_;
    if (velocity != sent_ || (needs_repeating && Clock::now() > repeat_due_)) drive(velocity);

    if (const std::optional<State> sample = link_->take_state()) measure(*sample);
    if (Clock::now() > color_due_) read_color();
    pass_on_messages();
  }

  void stop_robot() override { drive(at_rest); }
  void disconnect() override { link_->disconnect(); }

  void handle(Request& request) override {
    const Value& given = request.value();
    if (request.name() == "color") {
      const std::vector<double> rgb = given.numbers();
      link_->set_color({rgb.at(0), rgb.at(1), rgb.at(2)});
    } else if (request.name() == "say") {
      link_->say(escape_html(given["message"].text()));
    } else if (request.name() == "teleport") {
      link_->teleport(given["x"].number(), given["y"].number());
    } else {
      link_->set_arm(given["q1"].number(), given["q2"].number(), given["q3"].number());
    }
    if (request.moves()) {
      // The wire still shows the old position, to which the engine would steer back.
      wire_is_proven_ = false;
      publish_motion({.position = link_->position()});
    }
    request.done();
  }

  void drive(const Joints& velocity) {
    sent_ = velocity;
    repeat_due_ = Clock::now() + repeat_period;
    link_->drive(velocity);
  }

  /// Positions come from Reynard's getters, which are SI and current, until the wire agrees with
  /// them and so shows its units.
  void measure(const State& sample) {
    reports_motion_ = sample.velocity != at_rest;
    const Joints position = wire_is_proven_ ? units_.to_si(sample.position) : link_->position();
    if (const auto units = units_of(sample.position, position)) {
      units_ = *units;
      wire_is_proven_ = true;
    }
    publish_motion({.position = position, .velocity = units_.to_si(sample.velocity)});
  }

  void publish_motion(const State& reported) {
    const State state = true_motion(reported);
    Measurement measurement;
    std::ranges::copy(state.position, measurement.position.begin());
    std::ranges::copy(state.velocity, measurement.velocity.begin());
    measurement.base_pose.position = {state.position[0], state.position[1], 0};
    measurement.base_twist.linear = {state.velocity[0], state.velocity[1], 0};
    publish(measurement);
  }

  void read_color() {
    const Color color = link_->color();
    host().publish_signal("color", {color.begin(), color.end()});
    color_due_ = Clock::now() + color_period;
  }

  void pass_on_messages() {
    const Link::Messages messages = link_->take_messages();
    for (const std::string& text : messages.texts) {
      host().emit_event("new_message", Value::record({{"message", text}}));
    }
    if (messages.overflowed && !std::exchange(overflow_logged_, true)) {
      host().log(LogLevel::warning, "chat messages come too fast, and some are dropped");
    }
  }

  std::string url_;
  bool simulated_;
  std::chrono::nanoseconds timeout_;
  std::optional<support::Simulator> simulator_;
  std::optional<Link> link_;

  WireUnits units_ = millimetres_and_degrees;
  bool wire_is_proven_ = false;
  bool reports_motion_ = false;
  bool overflow_logged_ = false;
  Joints sent_{};
  Clock::time_point repeat_due_;
  Clock::time_point color_due_;
};

}  // namespace
}  // namespace tactus::reynard

TACTUS_DEVICE(tactus::reynard::Reynard)
