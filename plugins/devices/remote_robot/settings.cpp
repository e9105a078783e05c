#include "settings.hpp"

#include <algorithm>

namespace tactus::remote {
namespace {

// robot_info has no tolerances. An arm keeps the engine's default.
constexpr double base_tolerance_m = 0.01;
constexpr double base_tolerance_rad = 0.02;

Field seconds(const char* name, const char* meaning, double low, double high, double by_default) {
  return Field::number(name, meaning).in("s").range(low, high).defaults_to(by_default);
}

Takes takes_of(const Profile& profile, const std::string& command) {
  const bool is_base = profile.description.joints.front().base_axis != BaseAxis::none;
  const bool by_position =
      command == "auto" ? profile.offers_position && !is_base : command == "position";
  if (by_position && is_base) throw SettingError("command", "a base takes only velocity");
  if (by_position ? profile.offers_position : profile.offers_velocity) {
    return by_position ? Takes::position : Takes::velocity;
  }
  throw SettingError("command", std::string("the robot's robot_capabilities lack ") +
                                    (command == "auto" && !is_base ? "position_command and " : "") +
                                    (by_position ? "position_command" : "velocity_command"));
}

}  // namespace

std::vector<Field> Settings::fields() {
  return {
      Field::text("url", "The Robot service, such as rr+tcp://127.0.0.1:58653?service=robot")
          .identifying(),
      Field::text("user", "The name to log in with").optional(),
      Field::text("password", "That user's password").optional().secret(),
      Field::path("robot_info",
                  "A robot info YAML file, with which the engine starts while the remote is away")
          .optional(),
      Field::text("command", "What to stream; auto is position, unless only velocity will do")
          .one_of({"auto", "position", "velocity"})
          .defaults_to("auto"),
      Field::number("rate_hz", "Commands per second, up to the loop's rate")
          .in("Hz")
          .range(10, 1000)
          .defaults_to(100),
      seconds("delay_s", "From a set-point to the state that shows it, with the remote's own lag",
              0, 2, 0.1),
      seconds("timeout_s", "How long the remote may be silent before it counts as offline", 0.3, 10,
              0.5),
      seconds("connect_timeout_s", "How long to wait for a connection and a login", 0.1, 30, 10),
      Field::boolean("measures_effort", "Pass on the remote's joint_effort").defaults_to(false),
      Field::records(
          "signals", "Signals that the remote's robot_info does not list",
          {Field::text("name", "As getf_signal takes it"),
           Field::integer("length", "How many numbers it has").range(1, 4096).defaults_to(1),
           Field::boolean("writable", "Whether setf_signal takes it").defaults_to(false)}),
  };
}

Settings::Settings(const Value& values, const Host& host)
    : address{values["url"].text(), values["user"].text(), values["password"].text()},
      robot_info(values["robot_info"].text()),
      command(values["command"].text()),
      period(std::max<Seconds>(Seconds(1 / values["rate_hz"].number()), host.period())),
      delay(values["delay_s"].number()),
      timeout(std::max(Seconds(values["timeout_s"].number()), 3 * period)),
      connect_timeout(values["connect_timeout_s"].number()),
      measures_effort(values["measures_effort"].boolean()) {
  if (const auto problem = url_problem(address.url)) throw SettingError("url", *problem);
  if (address.user.empty() && !address.password.empty()) {
    throw SettingError("password", "needs a `user`");
  }
  for (const Value& signal : values["signals"].items()) {
    signals.push_back({.name = signal["name"].text(),
                       .meaning = "The remote robot's signal of this name",
                       .length = static_cast<std::uint32_t>(signal["length"].integer()),
                       .writable = signal["writable"].boolean()});
  }
}

Description Settings::describe(const Profile& profile) const {
  Description description = profile.description;
  description.measures_effort = measures_effort;
  const Takes takes = takes_of(profile, command);
  for (Joint& joint : description.joints) {
    joint.takes = takes;
    joint.delay_s = delay.count();
    if (joint.base_axis == BaseAxis::none) continue;
    joint.tolerance = joint.type == JointType::prismatic ? base_tolerance_m : base_tolerance_rad;
  }
  std::erase_if(description.signals, [this](const Signal& listed) {
    return listed.name.empty() || index_of(signals, listed.name);
  });
  description.signals.insert(description.signals.end(), signals.begin(), signals.end());
  description.actions = {{"halt_remote", "Halts the remote robot, whoever is moving it"}};
  if (profile.offers_homing) {
    description.actions.push_back(
        {"home", "Runs the remote robot's own homing", {}, Action::Effect::homes});
  }
  return description;
}

}  // namespace tactus::remote
