// tactus call: any command of the API, or any action of a robot.
#include <algorithm>
#include <array>
#include <iostream>
#include <sstream>

#include "core/config/document.hpp"
#include "core/programs/client/commands.hpp"
#include "core/programs/client/http.hpp"
#include "core/programs/client/output.hpp"
#include "core/programs/client/session.hpp"
#include "core/text/text.hpp"

namespace tactus::client {
namespace {

enum class Kind : std::uint8_t { unknown, plain, stop, motion, motion_with_wait, stream };

struct KnownCommand {
  std::string_view name;
  Kind kind = Kind::plain;
};

constexpr auto known_commands = std::to_array<KnownCommand>({
    {"cancel_trajectory"},
    {"disable", Kind::stop},
    {"emergency_stop", Kind::stop},
    {"enable"},
    {"halt", Kind::stop},
    {"home", Kind::motion},
    {"jog_cartesian", Kind::motion_with_wait},
    {"jog_freespace", Kind::motion_with_wait},
    {"jog_joint", Kind::motion_with_wait},
    {"move_to_pose", Kind::motion_with_wait},
    {"position_command", Kind::stream},
    {"queue_trajectory", Kind::motion_with_wait},
    {"reset_errors"},
    {"restart"},
    {"run_action"},
    {"set_controller_parameter"},
    {"set_mode"},
    {"set_operational_mode"},
    {"set_parameter"},
    {"set_speed_override"},
    {"set_speed_ratio"},
    {"start_controller"},
    {"velocity_command", Kind::stream},
    {"write_signal"},
});

Kind kind_named(std::string_view name) {
  for (const KnownCommand& command : known_commands) {
    if (command.name == name) return command.kind;
  }
  return Kind::unknown;
}

/// Each key with its value as it was typed.
Json texts_from(const std::vector<std::string>& words) {
  Json texts = Json::object();
  for (const std::string& word : words) {
    const std::size_t equals = word.find('=');
    if (equals == std::string::npos || equals == 0)
      throw core::ConfigError("found " + core::quote(word) + ", expected KEY=VALUE");
    const std::string key = word.substr(0, equals);
    if (core::repair_utf8(word) != word) throw core::ConfigError(key + " is not in UTF-8");
    if (texts.contains(key)) throw core::ConfigError(key + " is given twice");
    texts[key] = word.substr(equals + 1);
  }
  return texts;
}

/// The type is a field's, or empty. Whatever does not fit goes as text, for the engine to refuse.
Json value_from(const std::string& text, std::string_view type) {
  if (type == "text" || type == "path") return text;
  Json value = parse_json(text);
  if (type == "numbers" && !value.is_structured()) value = parse_json("[" + text + "]");
  if (type == "texts" && !value.is_array()) {
    value = Json::array();
    std::istringstream items(text);
    for (std::string item; std::getline(items, item, ',');) value.push_back(item);
  }
  if (value.is_discarded()) return text;
  return value;
}

/// The API does not declare its commands' arguments, but each name has one type.
std::string type_of_argument(std::string_view key) {
  for (const char* text : {"name", "mode", "controller"}) {
    if (key == text) return "text";
  }
  for (const char* numbers :
       {"position", "orientation", "velocity", "max_velocity", "linear", "angular", "values"}) {
    if (key == numbers) return "numbers";
  }
  return key == "joint_names" ? "texts" : "";
}

Order command_order(const std::string& robot, const std::string& command, const Json& texts,
                    const Json& description) {
  Order order{robot, command};
  const Json& parameter = find_named(member(description, "parameters"), text_of(texts, "name"));
  for (auto text = texts.begin(); text != texts.end(); ++text) {
    const bool is_declared = command == "set_parameter" && text.key() == "value";
    order.arguments[text.key()] =
        value_from(text->get<std::string>(),
                   is_declared ? text_of(parameter, "type") : type_of_argument(text.key()));
  }
  return order;
}

Order action_order(const std::string& robot, const Json& action, const Json& texts) {
  Order order{robot, "run_action"};
  order.arguments["name"] = text_of(action, "name");
  Json& arguments = order.arguments["arguments"] = Json::object();
  for (auto text = texts.begin(); text != texts.end(); ++text) {
    const Json& field = find_named(member(action, "arguments"), text.key());
    arguments[text.key()] = value_from(text->get<std::string>(), text_of(field, "type"));
  }
  return order;
}

Kind kind_of(const Order& order, const Json& actions) {
  if (order.command != "run_action") return kind_named(order.command);
  const std::string effect =
      text_of(find_named(actions, text_of(order.arguments, "name")), "effect");
  return effect == "moves" || effect == "homes" ? Kind::motion : Kind::plain;
}

/// A value stands alone on standard output, for a script to read.
int report_call(const std::string& robot, const Json& result) {
  const Json& value = member(result, "value");
  if (value.is_null() || text_of(result, "outcome") != "done") return report(robot, result, "done");
  std::cout << printable_json(value) << '\n';
  if (const std::string remark = text_of(result, "reason"); !remark.empty())
    std::cerr << printable(robot + ": " + remark) << '\n';
  return 0;
}

int report_motion(const std::string& robot, const std::optional<Json>& result) {
  return result ? report_call(robot, *result) : 1;
}

}  // namespace

int call(const Endpoint& endpoint, const std::string& robot, const std::string& name,
         const std::vector<std::string>& words) {
  if (kind_named(name) == Kind::stream) {
    throw core::ConfigError(name +
                            " is a stream, which needs a program; try `tactus move`, or "
                            "the command jog_joint");
  }
  if (kind_named(name) == Kind::stop) return stop(endpoint, robot, {name, "done"});
  const Json texts = texts_from(words);
  if (name == "set_mode" && text_of(texts, "mode") == "halt")
    return stop(endpoint, robot, {"halt", "done"});
  Session session(endpoint);
  const Json& description = session.description(robot);
  const Json& actions = member(description, "actions");
  const Json& action = find_named(actions, name);
  Order order = kind_named(name) == Kind::unknown && !action.is_null()
                    ? action_order(robot, action, texts)
                    : command_order(robot, name, texts, description);

  switch (kind_of(order, actions)) {
    case Kind::motion: return report_motion(robot, session.run_motion(order));
    case Kind::motion_with_wait:
      if (member(order.arguments, "wait").is_null()) order.arguments["wait"] = true;
      if (is_true(order.arguments, "wait")) return report_motion(robot, session.run_motion(order));
      // Only motion that is asked for over plain HTTP outlives its connection.
      return report_call(robot, post(endpoint, robot_path(robot) + "/" + name, order.arguments));
    default: break;
  }
  const Json result = session.run(order);
  const int exit_status = report_call(robot, result);
  if (text_of(result, "reason").starts_with("no command is named") && !actions.empty())
    std::cerr << printable("The actions of " + robot + " are " + core::join(names_in(actions)))
              << '\n';
  return exit_status;
}

std::vector<std::string> command_names() {
  std::vector<std::string> names;
  for (const KnownCommand& command : known_commands) {
    if (command.kind != Kind::stream) names.emplace_back(command.name);
  }
  return names;
}

}  // namespace tactus::client
