#include "options.hpp"

#include <arpa/inet.h>

#include <algorithm>
#include <cstdlib>
#include <stdexcept>
#include <string_view>

namespace tactus::miro {
namespace {

constexpr std::size_t max_name_length = 64;
constexpr std::size_t max_host_length = 253;

bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }

bool is_word(std::string_view text, std::size_t max_length, std::string_view punctuation) {
  return !text.empty() && text.size() <= max_length && std::ranges::all_of(text, [&](char letter) {
    return is_digit(letter) || (letter >= 'a' && letter <= 'z') ||
           (letter >= 'A' && letter <= 'Z') || punctuation.find(letter) != std::string_view::npos;
  });
}

bool is_host(std::string_view text) { return is_word(text, max_host_length, ".-_"); }

/// A setting's text, and for an error message where it came from if not from the file.
struct Choice {
  std::string text;
  std::string origin;
};

Choice choose(const Value& setting, const std::vector<const char*>& variables,
              const char* fallback) {
  if (!setting.is_none()) return {setting.text(), ""};
  for (const char* variable : variables) {
    const char* text = std::getenv(variable);
    if (text != nullptr && *text != '\0') return {text, std::string(" (from ") + variable + ")"};
  }
  return {fallback, ""};
}

std::string master_uri_from(const Value& setting, bool simulate) {
  if (simulate && setting.is_none()) return "";
  const Choice choice = choose(setting, {"ROS_MASTER_URI"}, "http://127.0.0.1:11311");
  MasterAddress master;
  try {
    master = MasterAddress::parse(choice.text);
  } catch (const std::invalid_argument& wrong) {
    throw SettingError("master_uri", wrong.what() + choice.origin);
  }
  if (simulate && !is_loopback(master.host)) {
    throw SettingError("master_uri", "a simulated MiRo stays on loopback, so it cannot use " +
                                         master.uri() + "; leave this out for a private master");
  }
  return master.uri();
}

std::string address_from(const Value& setting, bool simulate) {
  if (simulate && setting.is_none()) return "127.0.0.1";
  const Choice choice = choose(setting, {"ROS_HOSTNAME", "ROS_IP"}, "");
  if (setting.is_none() && choice.text.empty()) return "";
  if (!is_host(choice.text) || choice.text == "0.0.0.0") {
    throw SettingError("address", "'" + choice.text + "'" + choice.origin +
                                      " is not a host name or IPv4 address that the robot could "
                                      "connect to; give one of this machine's, without a port");
  }
  if (simulate && !is_loopback(choice.text)) {
    throw SettingError("address", "a simulated MiRo stays on loopback, so it cannot use " +
                                      choice.text + "; leave this out");
  }
  return choice.text;
}

std::string name_from(const Value& setting, bool simulate) {
  if (setting.is_none()) return simulate ? "sim01" : "rob01";
  if (!is_robot_name(setting.text())) {
    throw SettingError("name", "'" + setting.text() +
                                   "' is not a MiRo's name, such as rob01: use 1 to 64 letters, "
                                   "digits and underscores");
  }
  return setting.text();
}

std::string node_from(const Value& setting) {
  const std::string& node = setting.text();
  if (setting.is_none() || (node.starts_with('/') && is_word(node, max_host_length, "_/")))
    return node;
  throw SettingError("robot_node",
                     "'" + node + "' is not the full name of a ROS node, such as /miro_bridge");
}

NeckAngles neck_speeds_from(const Value& setting) {
  NeckAngles speeds{};
  std::ranges::copy(setting.numbers(), speeds.begin());
  return speeds;
}

std::chrono::nanoseconds timeout_from(const Value& setting, double default_s) {
  return std::chrono::round<std::chrono::nanoseconds>(
      std::chrono::duration<double>(setting.is_none() ? default_s : setting.number()));
}

}  // namespace

MasterAddress MasterAddress::parse(const std::string& uri) {
  constexpr std::string_view scheme = "http://";
  std::string_view rest = uri;
  if (rest.ends_with('/')) rest.remove_suffix(1);
  if (const std::size_t colon = rest.rfind(':');
      rest.starts_with(scheme) && colon > scheme.size()) {
    const std::string host(rest.substr(scheme.size(), colon - scheme.size()));
    const std::string digits(rest.substr(colon + 1));
    const int port =
        is_word(digits, 5, "") && std::ranges::all_of(digits, is_digit) ? std::stoi(digits) : 0;
    if (is_host(host) && port >= 1 && port <= UINT16_MAX) {
      return {host == "localhost" ? "127.0.0.1" : host, static_cast<std::uint16_t>(port)};
    }
  }
  throw std::invalid_argument("'" + uri +
                              "' is not a ROS master's address, such as http://localhost:11311");
}

bool is_loopback(const std::string& host) {
  in_addr address{};
  return host == "localhost" ||
         (inet_pton(AF_INET, host.c_str(), &address) == 1 && host.starts_with("127."));
}

bool is_robot_name(const std::string& name) { return is_word(name, max_name_length, "_"); }

std::vector<Field> Options::settings() {
  return support::Imperfections::after(
      {Field::boolean("simulate", "Start tactus-sim-miro on loopback, and drive that")
           .defaults_to(false),
       Field::text(
           "master_uri",
           "The ROS master. By default ROS_MASTER_URI, or else http://localhost:11311; when "
           "simulated, a private master")
           .optional()
           .identifying(),
       Field::text("name", "NAME in the topics /miro/NAME. By default rob01; when simulated, sim01")
           .optional()
           .identifying(),
       Field::text("address",
                   "This machine's address, as the robot reaches it. By default ROS_HOSTNAME, "
                   "ROS_IP, or else the address that reaches the master")
           .optional(),
       Field::text("robot_node",
                   "The ROS node that takes the robot's commands. By default the one that "
                   "publishes its sensors")
           .optional(),
       Field::number("timeout_s",
                     "Silence from the robot, or from the plugin, that stops the robot. By default "
                     "0.6 from the robot, and 0.2 from the plugin (0.5 when simulated)")
           .in("s")
           .range(0.1, 5)
           .optional(),
       Field::boolean("stop_at_cliff", "Fault on forward motion while a cliff sensor sees no floor")
           .defaults_to(true),
       Field::integer("cliff_threshold", "The highest cliff reading that means no floor")
           .range(0, 14)
           .defaults_to(4),
       Field::boolean("sync_platform", "Set FLAG_SYNC_PLATFORM in every control message")
           .defaults_to(false),
       Field::boolean("sync_core",
                      "Set FLAG_SYNC_CORE, to pair with a node of yours on core/control")
           .defaults_to(false),
       Field::numbers("neck_speeds_rad_s", "The top speeds of lift, yaw and pitch")
           .in("rad/s")
           .of_length(neck_joints.size())
           .range(0.1, 20)
           .defaults_to(
               std::vector(default_neck_speeds_rad_s.begin(), default_neck_speeds_rad_s.end())),
       Field::boolean("neck_speed_unlimited",
                      "Send -1 as body_config_speed, so that the neck goes to each set-point as "
                      "fast as it can")
           .defaults_to(false)});
}

Options::Options(const Value& settings)
    : simulate(settings["simulate"].boolean()),
      master_uri(master_uri_from(settings["master_uri"], simulate)),
      name(name_from(settings["name"], simulate)),
      address(address_from(settings["address"], simulate)),
      robot_node(node_from(settings["robot_node"])),
      robot_timeout(timeout_from(settings["timeout_s"], 0.6)),
      plugin_timeout(timeout_from(settings["timeout_s"], simulate ? 0.5 : 0.2)),
      stop_at_cliff(settings["stop_at_cliff"].boolean()),
      cliff_threshold(static_cast<std::uint8_t>(settings["cliff_threshold"].integer())),
      sync_platform(settings["sync_platform"].boolean()),
      sync_core(settings["sync_core"].boolean()),
      neck_speeds_rad_s(neck_speeds_from(settings["neck_speeds_rad_s"])),
      neck_speed_unlimited(settings["neck_speed_unlimited"].boolean()),
      imperfections(support::Imperfections::from(settings, simulate)) {}

}  // namespace tactus::miro
