#include "rig.hpp"

#include <cmath>
#include <random>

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
    history_[plant_.reads % history_.size()] = {
        plant_.position, plant_.echoes_velocity ? heard_.velocity : plant_.velocity, plant_.pose,
        heard_ns_};
    const Sample& sample = history_[(plant_.reads + 1) % history_.size()];
    if (plant_.reads++ % plant_.cycles_per_sample == 0 && !plant_.in_gap) {
      for (std::size_t i = 0; i < feedback.joint_count; ++i) {
        feedback.position[i] = sample.position[i] + plant_.noise * noise_(random_);
        feedback.velocity[i] = sample.velocity[i] + 20 * plant_.noise * noise_(random_);
      }
      feedback.base_pose = sample.pose.pose();
      feedback.measured_ns = plant_.stamps ? feedback.now_ns : 0;
      feedback.acknowledged_ns = plant_.stamps ? sample.heard_ns : 0;
    }
    feedback.homing_required = plant_.homing_required ? 1 : 0;
    if (plant_.status != Status::ok) report(feedback, plant_.status, "the plant says so");
  }

  void write(const Setpoint& setpoint) override {
    Target& target = plant_.setpoint;
    target.drive = drive_of(setpoint);
    target.action_id = setpoint.action_id;
    target.reset_count = setpoint.reset_count;
    std::copy_n(setpoint.position, setpoint.joint_count, target.position.begin());
    std::copy_n(setpoint.velocity, setpoint.joint_count, target.velocity.begin());
    target.by_effort = setpoint.effort != nullptr;
    if (target.by_effort) std::copy_n(setpoint.effort, setpoint.joint_count, target.effort.begin());
    if (!plant_.in_gap) heard_ = target, heard_ns_ = setpoint.now_ns;

    std::array<double, base_axis_names.size()> travel{};
    for (std::size_t i = 0; const Joint& joint : plant_.description.joints) {
      const double before = plant_.position[i];
      move(i, joint);
      travel.at(static_cast<std::size_t>(joint.base_axis)) = plant_.position[i++] - before;
    }
    plant_.pose = support::advance(plant_.pose, {travel[1], travel[2], travel[6]});
  }

  void serve(Request& request) override { plant_.requests.push_back(std::move(request)); }

 private:
  struct Sample {
    JointArray position{};
    JointArray velocity{};
    support::PlanarPose pose;
    std::int64_t heard_ns = 1;
  };

  void move(std::size_t i, const Joint& joint) {
    double& position = plant_.position[i];
    double& velocity = plant_.velocity[i];
    const double share = period_s_ / (period_s_ + plant_.lag_s);
    if (heard_.by_effort) {
      velocity += heard_.effort[i] * period_s_;
      position += velocity * period_s_;
    } else if (joint.takes == Takes::velocity) {
      double wanted = plant_.gain * heard_.velocity[i];
      if (plant_.speed_step > 0) wanted -= std::fmod(wanted, plant_.speed_step);
      velocity = std::lerp(velocity, wanted, share);
      position += velocity * period_s_;
    } else if (plant_.gain != 0 && heard_.drive == Drive::follow) {
      velocity = (heard_.position[i] - position) * share / period_s_;
      if (plant_.lag_s == 0) velocity = plant_.in_gap ? 0 : heard_.velocity[i];
      position = std::lerp(position, heard_.position[i] - plant_.sag, share);
    } else {
      velocity = 0;
    }
    if (position > plant_.obstacle) position = plant_.obstacle, velocity = 0;
  }

  Plant& plant_;
  double period_s_;
  std::vector<Sample> history_;
  Target heard_;
  std::int64_t heard_ns_ = 1;
  std::minstd_rand random_;
  std::uniform_real_distribution<double> noise_{-1, 1};
};

class LawController final : public Controller {
 public:
  static PluginInfo info() { return {"law", "The tests' controller"}; }

  LawController(const Value& /*settings*/, ControllerSetup setup) {
    current_rig->law.set_up(setup);
  }

  Output output() const noexcept override { return current_rig->law.output; }

  void update(ControlStep& step) override {
    manual_now_ns += current_rig->law.update_takes_ns;
    current_rig->law.update(step);
  }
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

Description six_joint_arm() {
  Description arm{.simulated = true, .chains = {{"arm"}}};
  const std::array ranges{2.97, 2.0, 2.4, 3.14, 2.09, 6.28};
  const std::array speeds{3.0, 3.0, 3.0, 4.0, 4.0, 6.0};
  for (std::uint32_t i = 0; i < 6; ++i) {
    arm.joints.push_back({.name = "j" + std::to_string(i + 1),
                          .lower = -ranges.at(i),
                          .upper = ranges.at(i),
                          .velocity = speeds.at(i),
                          .acceleration = i < 3 ? 20.0 : 40.0});
    arm.chains[0].joints.push_back(i);
  }
  arm.chains[0].axes = {{0, 0, 1}, {0, 1, 0}, {0, 1, 0}, {1, 0, 0}, {0, 1, 0}, {1, 0, 0}};
  arm.chains[0].offsets = {{0, 0, 0.15}, {0.03, 0, 0.18}, {0, 0, 0.34}, {0.12, 0, 0.04},
                           {0.22, 0, 0}, {0.05, 0, 0},    {0.03, 0, 0}};
  return arm;
}

Description test_base(bool sideways, double delay_s) {
  Description base{.simulated = true};
  base.joints = {Joint::base(BaseAxis::forward, 1, 2.5, delay_s),
                 Joint::base(BaseAxis::turn, 3, 10, delay_s)};
  if (sideways) base.joints.push_back(Joint::base(BaseAxis::left, 1, 2.5, delay_s));
  for (Joint& joint : base.joints)
    joint.tolerance = joint.type == JointType::revolute ? 0.02 : 0.01;
  return base;
}

Description with_jerk(Description robot, double jerk) {
  for (Joint& joint : robot.joints) joint.jerk = jerk;
  return robot;
}

Description with_effort(Description robot) {
  robot.takes_effort = robot.measures_effort = true;
  for (Joint& joint : robot.joints) joint.effort = 10;
  return robot;
}

Rig::Rig(Description description, const std::string& config, Law its_law)
    : plant{std::move(description)}, law(std::move(its_law)) {
  current_rig = this;
  set_log_level(silent);
  Catalog catalog;
  catalog.add(Plugin::from(detail::DeviceAdapter<PlantDevice>::plugin()));
  catalog.add(Plugin::from(detail::ControllerAdapter<LawController>::plugin()));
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
  const bool continuous = plant.gain != 0 && plant.obstacle == unlimited &&
                          now.drive == Drive::follow && previous.drive == Drive::follow &&
                          !after_stall_ && !now.by_effort;
  after_stall_ = false;
  const OperationalMode mode = assembly_->services.devices[0]->shared().operational_mode.get();
  for (std::size_t i = 0; const Joint& joint : engine().robots()[0].description.joints) {
    const Limits limits = limits_of(joint, mode);
    const double position = now.position[i];
    const double velocity = now.velocity[i];
    ASSERT_TRUE(std::isfinite(position));
    ASSERT_LE(std::abs(velocity), now.drive == Drive::follow ? limits.velocity * (1 + 1e-12) : 0);
    const double acceleration = (velocity - previous.velocity[i]) / period_s;
    const double jerk =
        std::abs(acceleration - std::exchange(acceleration_[i], acceleration)) / period_s;
    if (continuous && was_continuous_) {
      ASSERT_LE(jerk, limits.jerk * slack) << "joint " << i;
      peak_jerk = std::max(peak_jerk, jerk);
    }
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
  was_continuous_ = continuous;
  // Feedback terms can pass a shared limit for a moment, while a joint brakes as hard as it can.
  ASSERT_GE(shared_headroom(plant.description.shared_limits, now.velocity), 0.99);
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

Rig::Future Rig::submit_to(std::size_t robot, Command command, ClientId from) {
  auto future = std::make_shared<std::optional<Result>>();
  engine().submit(robot, from != 0 ? from : client, std::move(command), filling(future));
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
  return send({{}, std::move(waypoints), start}, accepted);
}

Rig::Future Rig::send(command::QueueTrajectory trajectory, Result* accepted) {
  auto finished = std::make_shared<std::optional<Result>>();
  trajectory.on_finished = filling(finished);
  const Result result = call(std::move(trajectory));
  if (accepted != nullptr) {
    *accepted = result;
  } else {
    EXPECT_THAT(result, is_done());
  }
  return finished;
}

void Rig::go_to(const Numbers& position, CommandMode then) {
  set_mode(CommandMode::jog);
  ASSERT_THAT(call(command::JogFreespace{position, {}, true}), is_done());
  set_mode(then);
}

Numbers Rig::position() const {
  return {plant.position.begin(), plant.position.begin() + plant.description.joints.size()};
}

Pose Rig::tcp() {
  const Description& robot = engine().robots()[0].description;
  return Kinematics(robot.chains.back(), robot.joints).pose(plant.position, identity_pose);
}

Trace Rig::trace_until(const std::function<bool()>& condition) {
  Trace trace;
  step_until([&] {
    trace.push_back(position());
    return condition();
  });
  return trace;
}

double distance_from(const Trace& path, const Trace& points) {
  constexpr std::size_t most_points = 60;
  double farthest = 0;
  for (std::size_t p = 0; p < points.size(); p += 1 + points.size() / most_points) {
    const double* point = points[p].data();
    const std::size_t count = points[p].size();
    double nearest = unlimited;
    for (std::size_t k = 1; k < path.size(); ++k) {
      const double* from = path[k - 1].data();
      const double* to = path[k].data();
      double along = 0;
      double length = 1e-30;
      double offset = 0;
      for (std::size_t i = 0; i < count; ++i) {
        along += (point[i] - from[i]) * (to[i] - from[i]);
        length += (to[i] - from[i]) * (to[i] - from[i]);
        offset += (point[i] - from[i]) * (point[i] - from[i]);
      }
      const double share = along < 0 ? 0 : along > length ? 1 : along / length;
      const double squared = offset - share * (2 * along - share * length);
      if (squared < nearest) nearest = squared;
    }
    farthest = std::max(farthest, nearest);
  }
  return std::sqrt(farthest);
}

double travel_back(const Trace& trace, std::size_t joint) {
  double highest = -unlimited;
  double back = 0;
  for (const Numbers& position : trace) {
    highest = std::max(highest, position[joint]);
    back = std::max(back, highest - position[joint]);
  }
  return back;
}

std::vector<Waypoint> sampled(const std::function<Numbers(double)>& curve, double duration_s,
                              int segments) {
  std::vector<Waypoint> waypoints;
  for (int i = 0; i <= segments; ++i) {
    const double time_s = duration_s * i / segments;
    waypoints.push_back({time_s, curve(time_s)});
  }
  return waypoints;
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
