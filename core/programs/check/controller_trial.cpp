#include "core/programs/check/controller_trial.hpp"

#include <cmath>
#include <set>

#include "core/delivery/explain.hpp"
#include "core/fields/field_check.hpp"
#include "core/loader/description_check.hpp"
#include "core/programs/check/stand_in_host.hpp"

namespace tactus::check {
namespace {

constexpr const char* default_robot = "arm";
constexpr double longest_update_s = 2;

/// A simulated arm to drive, and one for each text among the settings that could name a robot.
core::Document arms_for(const Value& settings) {
  std::set<std::string> names{default_robot};
  for (const Value& setting : settings.items()) {
    if (core::is_identifier(setting.text())) names.insert(setting.text());
  }
  std::string text;
  for (const std::string& name : names) text += "robots." + name + ".plugin = 'sim_arm'\n";
  return {text, "the stand-ins"};
}

/// So that it suits any kind of controller.
void give_effort_and_mass(Description& arm) {
  arm.takes_effort = arm.measures_effort = true;
  for (Joint& joint : arm.joints) joint.effort = 100;
  for (Chain& chain : arm.chains)
    chain.inertias.assign(chain.joints.size(), {1, {}, 0.01, 0, 0, 0.01, 0, 0.01});
}

}  // namespace

ControllerTrial::ControllerTrial(const Options& options, const core::Plugin& plugin,
                                 const Value& settings, Report& report)
    : options_(options), plugin_(plugin), report_(report), settings_(Value::record()) {
  for (const Field& field : plugin.info.settings) settings_.set(field.name, settings[field.name]);
  core::Config config(
      options.config.empty() ? arms_for(settings) : core::Document::read(options.config),
      core::Catalog());
  config.controllers.clear();
  config.frontends.clear();
  core::Services& services = described_.emplace(config).services;
  services.period_ns = StandInHost::checked_period_ns;
  const std::string& given = settings["robot"].text();
  try {
    if (!given.empty() || options.config.empty())
      robot_ = core::named(services.robots, given.empty() ? default_robot : given, "robot");
  } catch (const std::invalid_argument& error) {
    throw core::ConfigError(std::string("--set robot: ") + error.what());
  }

  for (RobotInfo& robot : services.robots) {
    if (options.config.empty()) give_effort_and_mass(robot.description);
  }
  cycle_.emplace(services.robots, services.period_ns, &rt::MonotonicClock::now_ns);
  for (const auto& device : services.devices) {
    StandIn& stand_in =
        stand_ins_.emplace_back(StandIn{&services.robots[device->number()].description});
    cycle_->add_robot({.period_ns = services.period_ns}, {&stand_in, read_stand_in},
                      device->shared());
  }
}

std::string ControllerTrial::create() {
  core::Services& services = described_->services;
  try {
    // Its time is judged by the CPU's clock, which a busy machine does not spoil.
    host_.emplace(ControllerInfo{"checked", plugin_.info.name, robot_}, *plugin_.controller,
                  settings_, INT64_MAX, services, *cycle_);
  } catch (const SettingError& error) {
    throw std::runtime_error(
        (error.setting().empty() ? "" : error.setting() + ": ") + error.what() +
        (options_.config.empty() ? ". If it needs certain robots, give them with --config" : ""));
  }
  constexpr std::array outputs{"position", "velocity", "effort"};
  const std::vector<Field>& parameters = host_->info().parameters;
  return fmt::format("gives {} to a stand-in for {}; parameters: {}",
                     outputs.at(static_cast<std::size_t>(host_->interface().kind())),
                     core::quote(services.robots[robot_].name),
                     parameters.empty() ? "none" : core::join(core::names_of(parameters)));
}

std::string ControllerTrial::destroy() {
  host_.reset();
  return "";
}

void ControllerTrial::read_stand_in(void* stand_in, tactus_feedback* feedback) {
  const auto& [robot, time_s] = *static_cast<StandIn*>(stand_in);
  for (std::size_t i = 0; const Joint& joint : robot->joints) {
    const double way = joint.upper - joint.home > joint.home - joint.lower ? 1 : -1;
    const double reach = way * std::min(0.1 * joint.velocity, (joint.upper - joint.lower) / 8);
    feedback->position[i] = joint.home + reach * (1 - std::cos(time_s));
    feedback->velocity[i++] = reach * std::sin(time_s);
  }
}

void ControllerTrial::read_robots(double time_s) {
  for (std::size_t i = 0; i < stand_ins_.size(); ++i) {
    stand_ins_[i].time_s = time_s;
    cycle_->robot(i).hardware().read(rt::MonotonicClock::now_ns());
  }
}

void ControllerTrial::give_signals_values() {
  for (const auto& device : described_->services.devices) {
    for (std::size_t i = 0; const Signal& signal : stand_ins_[device->number()].robot->signals)
      device->store_signal(
          i++, std::vector(signal.length, std::clamp(0.0, signal.minimum, signal.maximum)));
  }
}

template <typename Call>
bool ControllerTrial::watch(Tally& tally, Call call) {
  report_.begin(tally.call(), std::min(options_.timeout_s, longest_update_s));
  const Tripwire tripwire;
  const core::Diagnostic ending = call();
  tally.add(tripwire.conduct_so_far());
  if (ending.ok()) return true;
  const std::string reason(host_->interface().reason());
  if (ending.reason != core::Reason::controller_gave_up) {
    report_.fail(tally.call(),
                 core::explain(Outcome::aborted, ending, robot_, described_->services).reason);
  } else if (reason.starts_with("exception in ")) {
    report_.fail(tally.call(), reason);
  } else {
    Report::note(tally.call(), "it gave up, so nothing later was checked: " + reason);
  }
  return false;
}

void ControllerTrial::exercise() {
  constexpr std::int64_t period_ns = StandInHost::checked_period_ns;
  core::ControllerInterface& controller = host_->interface();
  const std::vector<Joint>& joints = stand_ins_[robot_].robot->joints;
  std::vector<double> holding(joints.size());
  for (std::size_t i = 0; i < joints.size() && controller.kind() == Output::position; ++i)
    holding[i] = joints[i].home;

  Tally starts("start");
  Tally updates("update");
  give_signals_values();
  read_robots(0);
  const std::int64_t began_ns = rt::MonotonicClock::now_ns();
  bool runs = watch(starts, [&] { return controller.start(began_ns, holding); });
  for (std::int64_t since_ns = 0; runs && !report_.interrupted; since_ns += period_ns) {
    const double time_s = static_cast<double>(since_ns) * 1e-9;
    rt::MonotonicClock::sleep_until(began_ns + since_ns);
    read_robots(time_s);
    runs = watch(updates, [&] { return controller.update(began_ns + since_ns); }) &&
           time_s < options_.seconds;
  }
  starts.report_to(report_);
  if (updates.count() == 0) return;
  updates.report_to(report_);
  report_cycle_cost(updates.mean_cpu_ns(), "update computes", "controller", report_);
  Report::note("cycle",
               "the stand-ins ignore the output, so whether the law is stable was not checked");
}

}  // namespace tactus::check
