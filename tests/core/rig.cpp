#include "rig.hpp"

#include <cmath>

#include "core/motion/servo.hpp"
#include "core/text/log.hpp"

namespace tactus::core {
namespace {

Rig* current_rig = nullptr;
std::int64_t manual_now_ns = 0;

std::int64_t read_manual_clock() noexcept { return manual_now_ns; }

class PlantDevice final : public Device {
 public:
  static PluginInfo info() { return {"plant", "The tests' device"}; }

  PlantDevice(const Value& /*settings*/, Host host)
      : plant_(current_rig->plant),
        period_s_(std::chrono::duration<double>(host.period()).count()),
        history_(1 + std::lround(plant_.description.joints[0].delay_s / period_s_)) {
    plant_.host = host;
  }

  Description describe() const override { return plant_.description; }

  void read(Feedback& feedback) override {
    manual_now_ns += plant_.read_takes_ns;
    history_[plant_.reads % history_.size()] = {plant_.position, plant_.velocity};
    const auto& [position, velocity] = history_[(plant_.reads + 1) % history_.size()];
    if (plant_.reads++ % plant_.cycles_per_sample == 0) {
      std::copy_n(position.begin(), feedback.joint_count, feedback.position);
      std::copy_n(velocity.begin(), feedback.joint_count, feedback.velocity);
    }
    feedback.homing_required = plant_.homing_required ? 1 : 0;
    if (plant_.status != Status::ok) report(feedback, plant_.status, "the plant says so");
  }

  void write(const Setpoint& setpoint) override {
    plant_.setpoint.drive = drive_of(setpoint);
    plant_.setpoint.action_id = setpoint.action_id;
    plant_.setpoint.reset_count = setpoint.reset_count;
    for (std::size_t i = 0; i < setpoint.joint_count; ++i) {
      plant_.setpoint.position[i] = setpoint.position[i];
      plant_.setpoint.velocity[i] = setpoint.velocity[i];
      plant_.velocity[i] = plant_.gain * setpoint.velocity[i];
      if (plant_.description.joints[i].takes == Takes::velocity) {
        plant_.position[i] += plant_.velocity[i] * period_s_;
      } else if (plant_.gain != 0 && drive_of(setpoint) == Drive::follow) {
        plant_.position[i] = setpoint.position[i];
      }
    }
  }

  void serve(Request& request) override { plant_.requests.push_back(std::move(request)); }

 private:
  Plant& plant_;
  double period_s_;
  std::vector<std::pair<JointArray, JointArray>> history_;
};

class Probe final : public Frontend {
 public:
  Delivery delivery() const override { return {.journal = true}; }
  void start() override {}
  void on_state(const RobotState& /*state*/) override { ++current_rig->states_seen; }
  void on_notice(const Notice& notice) override { current_rig->notices.push_back(notice); }
  void stop() override {}
};

const FrontendPlugin probe_plugin{
    frontend_api_version, [] { return PluginInfo{"probe", "The tests' frontend"}; },
    [](const Value& /*settings*/, Engine& /*engine*/) -> std::unique_ptr<Frontend> {
      return std::make_unique<Probe>();
    }};

}  // namespace

Description test_arm(Takes takes, double delay_s) {
  Description arm{.simulated = true};
  for (const char* name : {"a", "b", "c"}) {
    arm.joints.push_back({.name = name,
                          .takes = takes,
                          .lower = -1,
                          .upper = 1,
                          .velocity = 1,
                          .acceleration = 10,
                          .delay_s = delay_s});
  }
  const Vector link{0.3, 0, 0};
  arm.chains = {{"arm", {0, 1, 2}, {3, Vector{0, 0, 1}}, {{}, link, link, link}}};
  return arm;
}

Rig::Rig(Description description, const std::string& config) : plant{std::move(description)} {
  current_rig = this;
  set_log_level(silent);
  Catalog catalog;
  catalog.add(Plugin::from(detail::DeviceAdapter<PlantDevice>::plugin()));
  catalog.add(Plugin::from(&probe_plugin));
  const Document document("[frontends.probe]\n[robots.robot]\nplugin = 'plant'\n" + config,
                          "rig.toml");
  assembly_.emplace(Config(document, catalog), read_manual_clock);
  for (const auto& host : assembly_->services.devices) host->instance().start();
  assembly_->frontends.front()->start();
  client = engine().open_client("the test");
  step();
}

Rig::~Rig() {
  plant.requests.clear();
  assembly_->services.requests.close();
  assembly_->frontends.front()->stop();
}

void Rig::step(int cycles) {
  for (; cycles > 0; --cycles) {
    const Target previous = plant.setpoint;
    assembly_->cycle->run(manual_now_ns += assembly_->services.period_ns);
    if (!frontend_hangs) assembly_->frontends.front()->dispatcher().deliver();
    assembly_->services.requests.serve();
    assembly_->events->drain();
    check_setpoint(previous);
  }
}

void Rig::skip_time(double seconds) {
  manual_now_ns += std::llround(seconds * 1e9);
  after_stall_ = seconds > 0.25;
}

void Rig::check_setpoint(const Target& previous) {
  constexpr double slack = 1 + 1e-6;
  const Target& now = plant.setpoint;
  const double period_s = 1 / engine().info().rate_hz;
  // A blocked joint's set-point drops back to it.
  const bool continuous = plant.gain != 0 && now.drive == Drive::follow &&
                          previous.drive == Drive::follow && !after_stall_;
  after_stall_ = false;
  const OperationalMode mode = assembly_->services.devices[0]->shared().operational_mode.get();
  for (std::size_t i = 0; const Joint& joint : engine().robots()[0].description.joints) {
    const Limits limits = limits_of(joint, mode);
    const double position = now.position[i];
    const double velocity = now.velocity[i];
    ASSERT_TRUE(std::isfinite(position));
    ASSERT_LE(std::abs(velocity), now.drive == Drive::follow ? limits.velocity : 0);
    if (continuous) {
      ASSERT_GE(position, std::min(limits.lower, previous.position[i]));
      ASSERT_LE(position, std::max(limits.upper, previous.position[i]));
      ASSERT_LE(std::abs(velocity - previous.velocity[i]), joint.acceleration * period_s * slack);
    }
    if (continuous && joint.takes != Takes::velocity) {
      ASSERT_NEAR(position - previous.position[i], velocity * period_s, 1e-11);
    }
    ++i;
  }
}

int Rig::step_until(const std::function<bool()>& condition) {
  constexpr int patience = 60'000;
  int cycles = 0;
  for (; !condition() && cycles < patience && !testing::Test::HasFatalFailure(); ++cycles) step();
  EXPECT_TRUE(condition()) << "after " << cycles << " cycles";
  return cycles;
}

Result Rig::await(const Future& future) {
  step_until([&] { return future->has_value(); });
  return future->value_or(Result{Outcome::aborted, Cause::none, "no result came"});
}

namespace {

Completion filling(const Rig::Future& future) {
  return [future](const Result& result) {
    EXPECT_FALSE(future->has_value()) << "a second result";
    *future = result;
  };
}

}  // namespace

Rig::Future Rig::submit(Command command, ClientId from) {
  auto future = std::make_shared<std::optional<Result>>();
  engine().submit(0, from != 0 ? from : client, std::move(command), filling(future));
  return future;
}

void Rig::set_mode(CommandMode mode) {
  ASSERT_THAT(call(command::Halt{}), is_done());
  ASSERT_THAT(call(command::SetMode{mode}), is_done());
}

void Rig::stream_velocity(const Numbers& values, ClientId from) {
  engine().stream(0, from != 0 ? from : client,
                  {StreamCommand::Kind::velocity, values, ++stream_seqno_});
}

void Rig::stream_position(const Numbers& values) {
  engine().stream(0, client, {StreamCommand::Kind::position, values, ++stream_seqno_});
}

Rig::Future Rig::queue(std::vector<Waypoint> waypoints, bool start, Result* accepted) {
  auto finished = std::make_shared<std::optional<Result>>();
  const Result result =
      call(command::QueueTrajectory{{}, std::move(waypoints), start, filling(finished)});
  if (accepted != nullptr) {
    *accepted = result;
  } else {
    EXPECT_THAT(result, is_done());
  }
  return finished;
}

bool Rig::at_rest() const {
  return std::ranges::all_of(plant.setpoint.velocity,
                             [](double velocity) { return velocity == 0; });
}

std::string Rig::problems() {
  std::string text;
  for (const Problem& problem : engine().problems(0))
    text += problem.title + ": " + problem.reason + "\n";
  return text;
}

}  // namespace tactus::core
