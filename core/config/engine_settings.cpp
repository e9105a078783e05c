#include "core/config/engine_settings.hpp"

namespace tactus::core {
namespace {

constexpr std::array operational_modes{OperationalMode::cobot, OperationalMode::automatic,
                                       OperationalMode::manual_full_speed,
                                       OperationalMode::manual_reduced_speed};

std::vector<std::string> operational_mode_names() {
  std::vector<std::string> names;
  names.reserve(operational_modes.size());
  for (const OperationalMode mode : operational_modes) names.emplace_back(name_of(mode));
  return names;
}

}  // namespace

std::vector<Field> top_level_fields() {
  return {
      Field::integer("format_version",
                     "The version of the config format that the file is written in")
          .range(1, config_format_version)
          .defaults_to(1),
      Field::texts("plugin_path", "Folders to search for plugins first").defaults_to(Value::list()),
      Field::text("log_level", "The lowest level that is logged")
          .one_of({"debug", "info", "warning", "error"})
          .defaults_to("info"),
  };
}

std::vector<Field> loop_fields() {
  return {
      Field::number("rate_hz", "Cycles per second").in("Hz").range(1, 20'000).defaults_to(1000),
      Field::text("wait", "How to wait for a deadline: hybrid sleeps, then spins the last stretch")
          .one_of({"hybrid", "sleep", "spin"})
          .defaults_to("hybrid"),
      Field::number("cpu_budget_percent",
                    "The share of one core for work and spinning, with the hybrid wait")
          .range(1, 90)
          .defaults_to(30),
      Field::integer("priority", "The loop's SCHED_FIFO priority; 0 for ordinary scheduling")
          .range(0, 99)
          .defaults_to(80),
      Field::integer(
          "cpu",
          "The CPU to pin the loop to; by default the last, if the loop has real-time priority")
          .range(0, 1023)
          .optional(),
      Field::boolean("require_realtime",
                     "Refuse to start without priority, pinning and locked memory")
          .defaults_to(false),
  };
}

std::vector<Field> robot_fields() {
  const auto tolerance = [](const char* name, const char* meaning, const char* unit, double value) {
    return Field::number(name, meaning).in(unit).range(1e-6, 1e6).defaults_to(value);
  };
  return {
      Field::text("plugin", "The device plugin: a name, or the path of its library"),
      Field::boolean("enable_on_start", "Start enabled; by default only simulated robots do")
          .optional(),
      Field::text("operational_mode",
                  "The mode to start in; manual_reduced_speed applies the reduced limits")
          .one_of(operational_mode_names())
          .defaults_to("cobot"),
      Field::number("stream_timeout_s",
                    "A position or velocity stream brakes after this much silence")
          .in("s")
          .range(0.001, 10)
          .defaults_to(0.25),
      Field::boolean("stream_smoothing", "Smooth a position stream that is slower than the loop")
          .defaults_to(true),
      Field::number("state_window_s", "How old the state named by a command's state_seqno may be")
          .in("s")
          .range(0.001, 60)
          .defaults_to(0.5),
      tolerance("start_tolerance_rad",
                "How far from a revolute joint's position a trajectory may start", "rad", 0.0873),
      tolerance("start_tolerance_m", "The same for a prismatic joint", "m", 0.05),
      tolerance("tracking_tolerance_rad", "How far a revolute joint may fall behind its set-point",
                "rad", 0.2),
      tolerance("tracking_tolerance_m", "The same for a prismatic joint", "m", 0.1),
      Field::number(
          "goal_tolerance_rad",
          "How near its goal a revolute joint counts as arrived; by default the device's own")
          .in("rad")
          .range(1e-6, 1e6)
          .optional(),
      Field::number("goal_tolerance_m", "The same for a prismatic joint")
          .in("m")
          .range(1e-6, 1e6)
          .optional(),
      Field::number("cycle_budget_percent",
                    "The share of a period that the device's read and write may take")
          .range(0.1, 100)
          .defaults_to(50),
      Field::boolean("isolate",
                     "Run the plugin in a process of its own; by default, if the plugin asks to")
          .optional(),
      Field::text("isolation_group",
                  "Isolated robots that name the same group share a process; empty for none")
          .optional(),
  };
}

bool is_reserved_for_engine(std::string_view robot_key) {
  constexpr auto reserved = std::to_array<std::string_view>(
      {"plugin", "limits", "enable_on_start", "operational_mode", "stream_timeout_s",
       "state_window_s", "start_tolerance_rad", "start_tolerance_m", "tracking_tolerance_rad",
       "tracking_tolerance_m", "cycle_budget_percent"});
  return std::ranges::find(reserved, robot_key) != reserved.end();
}

std::vector<Field> controller_fields() {
  return {
      Field::text("plugin", "The controller plugin: a name, or the path of its library"),
      Field::text("robot", "The robot that it drives"),
      Field::number("cycle_budget_percent", "The share of a period that its update may take")
          .range(0.1, 100)
          .defaults_to(50),
  };
}

std::vector<Field> limit_fields() {
  const auto rate = [](const char* name, const char* meaning) {
    return Field::number(name, meaning).range(1e-6, unlimited).optional();
  };
  return {Field::number("lower", "Lowest position").optional(),
          Field::number("upper", "Highest position").optional(),
          rate("velocity", "Velocity limit"),
          rate("acceleration", "Acceleration limit"),
          rate("jerk", "Jerk limit"),
          rate("reduced_velocity", "Velocity limit in manual_reduced_speed, and for homing"),
          rate("reduced_acceleration", "Acceleration limit in manual_reduced_speed"),
          rate("reduced_jerk", "Jerk limit in manual_reduced_speed"),
          rate("effort", "Limit of a controller's effort"),
          rate("effort_rate", "How much that effort may change per second")};
}

LoopSettings loop_settings_from(const Value& loop) {
  LoopSettings settings{.rate_hz = loop["rate_hz"].number(),
                        .cpu_budget = loop["cpu_budget_percent"].number() / 100,
                        .priority = static_cast<int>(loop["priority"].integer()),
                        .require_realtime = loop["require_realtime"].boolean()};
  if (loop["wait"].text() == "sleep") settings.wait = rt::Wait::sleep;
  if (loop["wait"].text() == "spin") settings.wait = rt::Wait::spin;
  if (!loop["cpu"].is_none()) settings.cpu = static_cast<int>(loop["cpu"].integer());
  return settings;
}

std::int64_t budget_ns_from(const Value& settings, const LoopSettings& loop) {
  return std::llround(settings["cycle_budget_percent"].number() * 1e7 / loop.rate_hz);
}

Policy policy_from(const Value& robot, const LoopSettings& loop, bool simulated) {
  const Value& enable = robot["enable_on_start"];
  Policy policy{.period_ns = loop.period_ns(),
                .starts_enabled = enable.is_none() ? simulated : enable.boolean(),
                .stream_smoothing = robot["stream_smoothing"].boolean(),
                .stream_timeout_s = robot["stream_timeout_s"].number(),
                .state_window_s = robot["state_window_s"].number(),
                .start_tolerance = {robot["start_tolerance_rad"].number(),
                                    robot["start_tolerance_m"].number()},
                .tracking_tolerance = {robot["tracking_tolerance_rad"].number(),
                                       robot["tracking_tolerance_m"].number()},
                .device_budget_ns = budget_ns_from(robot, loop)};
  for (const OperationalMode mode : operational_modes) {
    if (name_of(mode) == robot["operational_mode"].text()) policy.operational_mode = mode;
  }
  return policy;
}

}  // namespace tactus::core
