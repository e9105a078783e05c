// Reynard the Robot, driven by velocity through its Robot Raconteur service.
#include <tactus/blocking_device.hpp>
#include <tactus/support/imperfections.hpp>
#include <tactus/support/simulator.hpp>

#include "description.hpp"
#include "driver.hpp"
#include "link.hpp"
#include "requests.hpp"

namespace tactus::reynard {
namespace {

using namespace std::chrono_literals;

constexpr auto exchange_period = 25ms;  // twice for each of Reynard's steps
constexpr auto color_period = 1s;       // its other clients can change the colour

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
        "reynard", "Reynard the Robot, a cartoon with a sliding base and an arm of three joints",
        support::Imperfections::after(
            {Field::text("url", "Reynard's Robot Raconteur service")
                 .defaults_to(loopback_url("29200"))
                 .identifying(),
             Field::boolean("simulate", "Start tactus-sim-reynard, and use it in place of `url`")
                 .defaults_to(false),
             Field::number("timeout_s",
                           "How long Reynard may be silent before it counts as offline")
                 .in("s")
                 .range(0.2, 10)
                 .defaults_to(0.75)})};
  }

  Reynard(const Value& settings, Host host)
      : BlockingDevice(host, {.period = exchange_period, .silence_timeout = timeout_of(settings)}),
        url_(settings["url"].text()),
        simulated_(settings["simulate"].boolean()),
        timeout_(timeout_of(settings)),
        imperfections_(support::Imperfections::from(settings, simulated_)),
        requests_(host) {
    if (const auto problem = url_problem(url_)) throw SettingError("url", *problem);
  }

  Description describe() const override {
    Description description = describe_reynard();
    description.simulated = simulated_;
    return description;
  }

  void start() override {
    if (simulated_) {
      simulator_.emplace(host(), "reynard", imperfections_.arguments());
      url_ = loopback_url(simulator_->option("port"));
    }
    link_.emplace(url_, timeout_, [this] { return stopping(); });
    BlockingDevice::start();
  }

  void stop() override {
    BlockingDevice::stop();
    link_.reset();
    simulator_.reset();
  }

 private:
  /// A sample of the wire, and the getters' answer to compare it with.
  struct Comparison {
    State sample;
    Call<Joints> position;
  };

  void connect() override {
    link_->connect();
    stop_robot();  // a drive from before an outage may have been waiting in its socket
    driver_.emplace([this](const Joints& velocity) { return link_->drive(velocity); }, timeout_);
    distrust_wire();
    overflow_logged_ = false;
    color_ = link_->color();
  }

  // Nothing here waits for Reynard, so nothing holds up a stop.
  void exchange(const Target& target) override {
    const std::optional<State> sample = link_->take_state();
    if (sample) driver_->observe(sample->velocity != at_rest);
    driver_->follow(target, Clock::now());
    // After a jump the wire still shows the old position, to which the engine would steer back.
    if (requests_.advance(*link_, target, Clock::now())) distrust_wire();
    read_color();
    measure(sample);
    pass_on_messages();
  }

  void stop_robot() override { link_->stop(); }

  void disconnect() override {
    requests_.fail_all("the link to the robot was lost");
    link_->disconnect();
  }

  void handle(Request& request) override {
    if (request.name() == "color") color_ = {};  // its answer could show the old colour
    requests_.add(request);
  }

  void distrust_wire() {
    wire_is_proven_ = false;
    comparisons_.clear();
  }

  /// Positions come from Reynard's getters, which are SI and current, until the wire agrees with
  /// them and so shows its units.
  void measure(const std::optional<State>& sample) {
    while (!comparisons_.empty() && is_answered(comparisons_.front().position)) {
      Comparison& oldest = comparisons_.front();
      const Joints position = oldest.position.get();
      if (const auto units = units_of(oldest.sample.position, position)) {
        units_ = *units;
        wire_is_proven_ = true;
      }
      publish_motion({.position = position, .velocity = units_.to_si(oldest.sample.velocity)});
      comparisons_.pop_front();
    }
    if (!sample) return;
    if (wire_is_proven_) {
      comparisons_.clear();
      publish_motion({units_.to_si(sample->position), units_.to_si(sample->velocity)});
    } else {
      comparisons_.push_back({*sample, link_->position()});
    }
  }

  void publish_motion(const State& reported) {
    const State state = true_motion(reported);
    if (!requests_.awaits_jump()) acknowledged_ns_ = driver_->acknowledged_ns();
    Measurement measurement{.acknowledged_ns = acknowledged_ns_};
    std::ranges::copy(state.position, measurement.position.begin());
    std::ranges::copy(state.velocity, measurement.velocity.begin());
    measurement.base_pose.position = {state.position[0], state.position[1], 0};
    measurement.base_twist.linear = {state.velocity[0], state.velocity[1], 0};
    publish(measurement);
    requests_.observe(state);
  }

  void read_color() {
    if (is_answered(color_)) {
      const Color color = color_.get();
      host().publish_signal("color", {color.begin(), color.end()});
      color_due_ = Clock::now() + color_period;
    } else if (!color_.valid() && requests_.empty() && Clock::now() > color_due_) {
      color_ = link_->color();
    }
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
  support::Imperfections imperfections_;
  std::optional<support::Simulator> simulator_;
  std::optional<Link> link_;
  std::optional<Driver> driver_;
  Requests requests_;
  std::int64_t acknowledged_ns_ = 1;

  WireUnits units_ = millimetres_and_degrees;
  bool wire_is_proven_ = false;
  std::deque<Comparison> comparisons_;
  bool overflow_logged_ = false;
  Call<Color> color_;
  Clock::time_point color_due_;
};

}  // namespace
}  // namespace tactus::reynard

TACTUS_DEVICE(tactus::reynard::Reynard)
TACTUS_ISOLATE_BY_DEFAULT
