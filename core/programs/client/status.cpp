// tactus status: the robots and the frontends, or one robot in full.
#include <unistd.h>

#include <iostream>
#include <thread>

#include <spdlog/fmt/fmt.h>

#include "core/programs/client/commands.hpp"
#include "core/programs/client/http.hpp"
#include "core/programs/client/output.hpp"
#include "core/text/text.hpp"

namespace tactus::client {
namespace {

constexpr std::chrono::milliseconds watch_period{500};
constexpr std::string_view wipe_screen = "\x1b[H\x1b[J";

Json read_status(const Endpoint& endpoint, const RobotChoice& robot) {
  Json json;
  if (robot && !robot->empty()) {
    json["robots"].push_back(get(endpoint, robot_path(*robot)));
  } else {
    json["robots"] = get(endpoint, "/api/robots");
  }
  if (!json["robots"].is_array()) throw endpoint.not_an_engine();
  json["frontends"] = get_if_there(endpoint, "/api/frontends");
  return json;
}

bool has_flag(const Json& robot, std::string_view flag) {
  for (const Json& name : robot.at("flags")) {
    if (name.get<std::string>() == flag) return true;
  }
  return false;
}

/// What most keeps it from moving.
std::string condition_of(const Json& robot) {
  if (has_flag(robot, "communication_failure")) return "offline";
  if (has_flag(robot, "estop")) return "emergency stop";
  if (has_flag(robot, "error")) return "error";
  if (!has_flag(robot, "enabled")) return "disabled";
  if (has_flag(robot, "homing_required")) return "needs homing";
  const Json& state = robot.at("state");
  if (state.at("owner").get<std::uint64_t>() == 0) return "ready";
  return state.at("speed_override").get<double>() == 0 ? "paused" : "moving";
}

std::string or_dash(const std::string& text) { return text.empty() ? "-" : text; }

/// A dash for one that is missing, or not finite.
std::string decimal(const Json& number) {
  if (!number.is_number()) return "-";
  const std::string text = fmt::format("{:.3f}", number.get<double>());
  return text == "-0.000" ? "0.000" : text;
}

std::string decimal_at(const Json& numbers, std::size_t index) {
  return index < numbers.size() ? decimal(numbers.at(index)) : "-";
}

Rows robot_rows(const Json& robots) {
  Rows rows{{"ROBOT", "PLUGIN", "STATE", "MODE", "SPEED", "CONTROLLER", "POSITION"}};
  for (const Json& robot : robots) {
    const Json& state = robot.at("state");
    const std::string mode = text_of(state, "command_mode");
    std::string speed = fmt::format("{:.0f}%", 100 * state.at("speed_override").get<double>());
    if (text_of(state, "operational_mode") == "manual_reduced_speed") speed += " reduced";
    std::vector<std::string> position;
    for (const Json& joint : state.at("joint_position")) position.push_back(decimal(joint));
    rows.push_back({text_of(robot, "name"), text_of(robot, "plugin"), condition_of(robot),
                    mode == "invalid_state" ? "-" : mode, speed,
                    or_dash(text_of(state, "controller")), or_dash(core::join(position, " "))});
  }
  return rows;
}

Rows problem_rows(const Json& robots) {
  Rows rows{{"ROBOT", "PROBLEM", "REASON"}};
  for (const Json& robot : robots) {
    for (const Json& problem : member(robot, "problems"))
      rows.push_back(
          {text_of(robot, "name"), text_of(problem, "title"), text_of(problem, "reason")});
  }
  return rows;
}

Rows frontend_rows(const Json& frontends) {
  Rows rows{{"FRONTEND", "HEALTH"}};
  for (const Json& frontend : frontends) {
    rows.push_back({text_of(frontend, "name"), is_true(frontend, "healthy")
                                                   ? "healthy"
                                                   : "TROUBLE: " + text_of(frontend, "trouble")});
  }
  return rows;
}

Rows joint_rows(const Json& robot) {
  Rows rows{{"JOINT", "POSITION", "VELOCITY", "LOWER", "UPPER", "UNIT"}};
  const Json& state = robot.at("state");
  for (std::size_t i = 0; const Json& joint : robot.at("description").at("joints")) {
    rows.push_back({text_of(joint, "name"), decimal_at(state.at("joint_position"), i),
                    decimal_at(state.at("joint_velocity"), i), decimal(member(joint, "lower")),
                    decimal(member(joint, "upper")),
                    text_of(joint, "type") == "revolute" ? "rad" : "m"});
    ++i;
  }
  return rows;
}

Rows signal_rows(const Json& robot) {
  Rows rows{{"SIGNAL", "UNIT", "VALUE"}};
  for (const Json& signal : member(robot.at("description"), "signals")) {
    const std::string name = text_of(signal, "name");
    const Json& labels = member(signal, "element_names");
    std::vector<std::string> elements;
    for (const Json& value : member(member(robot, "signals"), name.c_str())) {
      const std::size_t i = elements.size();
      elements.push_back((i < labels.size() ? labels.at(i).get<std::string>() + "=" : "") +
                         (value.is_number() ? fmt::format("{:g}", value.get<double>()) : "-"));
    }
    rows.push_back({name, or_dash(text_of(signal, "unit")), or_dash(core::join(elements, " "))});
  }
  return rows;
}

Rows parameter_rows(const Json& robot) {
  Rows rows{{"PARAMETER", "VALUE"}};
  for (const std::string& name : names_in(member(robot.at("description"), "parameters"))) {
    const Json& value = member(member(robot, "parameters"), name.c_str());
    rows.push_back({name, value.is_null() ? "-" : value.dump()});
  }
  return rows;
}

Rows action_rows(const Json& robot) {
  Rows rows{{"ACTION", "ARGUMENTS", "MEANING"}};
  for (const Json& action : member(robot.at("description"), "actions")) {
    rows.push_back({text_of(action, "name"),
                    or_dash(core::join(names_in(member(action, "arguments")), " ")),
                    text_of(action, "meaning")});
  }
  return rows;
}

std::string tables_of(const Json& json) {
  const Json& robots = json.at("robots");
  std::string text = table_of(robot_rows(robots));
  const auto add = [&text](const Rows& rows) {
    if (rows.size() > 1) text += "\n" + table_of(rows);
  };
  add(problem_rows(robots));
  for (const Json& robot : robots) {
    if (member(robot, "description").is_null()) continue;
    for (const auto rows_of : {joint_rows, signal_rows, parameter_rows, action_rows})
      add(rows_of(robot));
  }
  add(frontend_rows(json.at("frontends")));
  return text;
}

}  // namespace

int status(const Endpoint& endpoint, const RobotChoice& robot, const StatusOptions& options) {
  const bool redraws = options.watch && !options.json && isatty(STDOUT_FILENO) != 0;
  while (true) {
    const Json json = read_status(endpoint, robot);
    const std::string text = options.json ? printable_json(json) + "\n" : tables_of(json);
    std::cout << (redraws ? wipe_screen : "") << text << std::flush;
    if (!std::cout) throw std::runtime_error("cannot write to standard output");
    if (!options.watch) return 0;
    std::this_thread::sleep_for(watch_period);
    if (!options.json && !redraws) std::cout << '\n';
  }
}

}  // namespace tactus::client
