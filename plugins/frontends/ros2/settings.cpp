#include "settings.hpp"

#include <arpa/inet.h>

#include <algorithm>
#include <charconv>

#include "frames.hpp"
#include "translate.hpp"

namespace tactus::ros2 {
namespace {

constexpr std::uint32_t max_domain_id = 232;  // above it, the ports pass 65535
constexpr std::size_t max_ros_name_bytes = 200;

bool is_word(std::string_view text) {
  const auto is_digit = [](char letter) { return letter >= '0' && letter <= '9'; };
  return !text.empty() && text.size() <= max_ros_name_bytes && !is_digit(text.front()) &&
         std::ranges::all_of(text, [&](char letter) {
           return is_digit(letter) || letter == '_' || (letter >= 'a' && letter <= 'z') ||
                  (letter >= 'A' && letter <= 'Z');
         });
}

bool is_full_name(std::string_view name) {
  if (!name.starts_with('/') || name.size() > max_ros_name_bytes) return false;
  const std::size_t next = name.find('/', 1);
  return is_word(name.substr(1, next - 1)) &&
         (next == std::string_view::npos || is_full_name(name.substr(next)));
}

std::string address_from(const Value& given) {
  std::string address = given["address"].text();
  if (address == "localhost") address = loopback_address;
  if (in_addr parsed{}; inet_pton(AF_INET, address.c_str(), &parsed) != 1) {
    throw SettingError("address", "'" + address +
                                      "' is not an IPv4 address; use 127.0.0.1 for this machine "
                                      "alone, or 0.0.0.0 for every network that it is on");
  }
  if (address != loopback_address && !given["allow_unauthenticated"].boolean()) {
    throw SettingError("address", "DDS has no login, so anybody who can reach " + address +
                                      " could move the robots; set `allow_unauthenticated = true`");
  }
  return address;
}

std::uint32_t domain_from(const Value& given, const char* variable) {
  if (!given.is_none()) return static_cast<std::uint32_t>(given.integer());
  const std::string text = variable != nullptr ? variable : "";
  if (text.empty()) return 0;
  std::uint32_t domain = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), domain);
  if (error != std::errc{} || *end != '\0' || domain > max_domain_id) {
    throw SettingError("domain_id", "ROS_DOMAIN_ID is '" + text + "', expected 0 to " +
                                        std::to_string(max_domain_id));
  }
  return domain;
}

/// Each usual name, with its last part.
std::map<std::string, std::string_view> usual_names(const std::vector<RobotInfo>& robots) {
  std::map<std::string, std::string_view> names{{"/tf", "tf"}, {"/diagnostics", "diagnostics"}};
  for (const RobotInfo& robot : robots) {
    const auto add = [&](std::initializer_list<std::string_view> leaves) {
      for (const std::string_view leaf : leaves)
        names["/" + robot.name + "/" + std::string(leaf)] = leaf;
    };
    add({"joint_states", "robot_description", "joint_trajectory", "follow_joint_trajectory",
         "enable", "disable", "halt", "emergency_stop", "reset_errors"});
    if (has_base(robot.description)) add({"odom", "cmd_vel", "cmd_vel_stamped"});
  }
  return names;
}

void check_names(const Settings& settings, const std::vector<RobotInfo>& robots) {
  const auto usual = usual_names(robots);
  for (const auto& [from, to] : settings.renamed) {
    if (!usual.contains(from))
      throw SettingError("rename", "there is no topic, service or action '" + from + "'");
  }
  std::map<std::string, std::string> first_with;
  for (const auto& [from, leaf] : usual) {
    const auto [first, is_new] = first_with.emplace(settings.name(from), from);
    const bool can_share = leaf == "joint_states" && usual.at(first->second) == leaf;
    if (is_new || can_share || first->first.empty()) continue;
    throw SettingError("rename", "both " + first->second + " and " + from + " would be " +
                                     first->first + ", and only joint_states can share a name");
  }
}

void check_frames(const Settings& settings, const std::vector<RobotInfo>& robots) {
  for (const auto& [name, prefix] : settings.frame_prefixes) {
    if (!index_of(robots, name)) throw SettingError("frames", "there is no robot '" + name + "'");
    if (prefix.starts_with('/'))
      throw SettingError("frames", "tf2 allows no frame that begins with a slash");
  }
  std::map<std::string, std::string> robot_with;
  for (const RobotInfo& robot : robots) {
    const Frames frames(robot.description, settings.frame_prefix(robot), settings.world_frame);
    for (const std::string& frame : frames.names()) {
      const auto [entry, is_new] = robot_with.emplace(frame, robot.name);
      if (is_new) continue;
      throw SettingError("frames", "both " + entry->second + " and " + robot.name +
                                       " would have the frame '" + frame +
                                       "'; give them different prefixes");
    }
  }
}

}  // namespace

std::string Settings::frame_prefix(const RobotInfo& robot) const {
  const auto given = frame_prefixes.find(robot.name);
  return given != frame_prefixes.end() ? given->second : robot.name + "/";
}

std::string Settings::name(const std::string& usual) const {
  const auto given = renamed.find(usual);
  return given != renamed.end() ? given->second : usual;
}

std::string Settings::name(const RobotInfo& robot, std::string_view leaf) const {
  return name("/" + robot.name + "/" + std::string(leaf));
}

PluginInfo plugin_info() {
  const Settings usual;
  return {
      "ros2",
      "Each robot under the standard ROS 2 topics, with the FollowJointTrajectory action",
      {Field::text("address",
                   "The IPv4 address of the interface to use, or 0.0.0.0 for all. Any but "
                   "127.0.0.1 needs allow_unauthenticated")
           .defaults_to(usual.address),
       Field::boolean("allow_unauthenticated", "Serve other machines, though DDS has no login")
           .defaults_to(false),
       Field::integer("domain_id", "The ROS domain. Without it, ROS_DOMAIN_ID, or else 0")
           .range(0, max_domain_id)
           .optional(),
       Field::text("node_name", "The node's name in the graph").defaults_to(usual.node_name),
       Field::number("rate_hz", "How often states are published, up to the loop's rate")
           .in("Hz")
           .range(0.1, 10'000)
           .defaults_to(usual.rate_hz),
       Field::number("max_stamp_age_s", "A command with an older stamp is rejected")
           .in("s")
           .range(0.001, 3600)
           .defaults_to(usual.max_stamp_age_s),
       Field::number("silence_s",
                     "The shortest silence after which a publisher may move a stopped robot again")
           .in("s")
           .range(0.1, 60)
           .defaults_to(usual.silence_s),
       Field::number(
           "client_timeout_s",
           "How long an action's client may leave us unanswered, before its motion brakes")
           .in("s")
           .range(0.5, 60)
           .defaults_to(usual.client_timeout_s),
       Field::integer("max_message_bytes", "A larger message is refused")
           .range(1 << 16, 1 << 30)
           .defaults_to(usual.max_message_bytes),
       Field::boolean("retime", "Slow a trajectory that is too fast, instead of refusing it")
           .defaults_to(usual.retime),
       Field::text("world_frame", "The parent of each robot that has no base; empty for none")
           .defaults_to(usual.world_frame),
       Field::records("frames", "For a robot whose frames should not begin with ROBOT/",
                      {Field::text("robot", "The robot's name"),
                       Field::text("prefix", "What its frames begin with; may be empty")}),
       Field::records("rename", "Other names for topics, services and actions",
                      {Field::text("from", "The usual name, such as /arm/joint_states"),
                       Field::text("to", "The name to use; empty turns it off")})}};
}

Settings settings_from(const Value& given, const std::vector<RobotInfo>& robots,
                       const char* domain_variable) {
  Settings settings{address_from(given),
                    domain_from(given["domain_id"], domain_variable),
                    given["node_name"].text(),
                    given["rate_hz"].number(),
                    given["max_stamp_age_s"].number(),
                    given["silence_s"].number(),
                    given["client_timeout_s"].number(),
                    static_cast<std::uint32_t>(given["max_message_bytes"].integer()),
                    given["retime"].boolean(),
                    given["world_frame"].text()};
  if (!is_word(settings.node_name)) {
    throw SettingError("node_name",
                       "expected letters, digits and underscores, with no digit first");
  }
  for (const Value& entry : given["frames"].items()) {
    const std::string& robot = entry["robot"].text();
    if (!settings.frame_prefixes.emplace(robot, entry["prefix"].text()).second)
      throw SettingError("frames", "'" + robot + "' is given twice");
  }
  for (const Value& entry : given["rename"].items()) {
    const std::string& from = entry["from"].text();
    const std::string& to = entry["to"].text();
    if (!to.empty() && !is_full_name(to))
      throw SettingError("rename", "'" + to + "' is not a full ROS name, such as /joint_states");
    if (!settings.renamed.emplace(from, to).second)
      throw SettingError("rename", "'" + from + "' is given twice");
  }
  check_names(settings, robots);
  check_frames(settings, robots);
  return settings;
}

}  // namespace tactus::ros2
