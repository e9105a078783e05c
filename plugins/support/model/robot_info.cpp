#include <tactus/support/robot_info.hpp>

#include <algorithm>
#include <cmath>

#include "yaml_value.hpp"

namespace tactus::support {
namespace {

constexpr std::size_t max_name_bytes = 64;
constexpr std::size_t max_text_bytes = 256;
constexpr double largest = 1e9;
// Wide enough for 0.707, and narrow enough to notice a missing component.
constexpr double unit_length_tolerance = 0.01;
// Gives the acceleration of a joint whose file has none.
constexpr double default_time_to_full_speed_s = 0.5;

double any_number(const YamlValue& value) {
  return value.number(-largest, largest, "a number from -1e9 to 1e9");
}

double positive_number(const YamlValue& value) {
  return value.number(1 / largest, largest, "a positive number, up to 1e9");
}

/// Zero if it is not given.
double optional_limit(const YamlValue& limits, std::string_view key, double highest,
                      const std::string& what) {
  const auto value = limits.find(key);
  return value ? value->number(0, highest, "a number from 0 to " + what) : 0;
}

/// An identifier is a name, or a map with a name and a UUID.
std::string name_of(const YamlValue& identifier, std::size_t max_bytes) {
  if (!identifier.is_map()) return identifier.one_line(max_bytes);
  identifier.expect_keys({"name", "uuid"});
  const auto name = identifier.find("name");
  return name ? name->one_line(max_bytes) : "";
}

std::string optional_name(const YamlValue& map, std::string_view key, std::size_t max_bytes) {
  const auto identifier = map.find(key);
  return identifier ? name_of(*identifier, max_bytes) : "";
}

void read_range(const YamlValue& limits, bool endless, Joint& joint) {
  const auto is_set = [&](std::string_view key) {
    const auto end = limits.find(key);
    return end && end->number(-unlimited, unlimited, "a number") != 0;
  };
  if (endless && !is_set("lower") && !is_set("upper")) return;
  joint.lower = limits["lower"].number(-unlimited, largest, "a number, or -.inf");
  joint.upper = limits["upper"].number(std::nextafter(joint.lower, unlimited), unlimited,
                                       "a number above 'lower', or .inf");
}

/// After the velocity. Robot Raconteur's own reader takes a missing limit for zero.
void read_accelerations(const YamlValue& limits, Joint& joint) {
  joint.acceleration = optional_limit(limits, "acceleration", largest, "1e9");
  const bool is_given = joint.acceleration > 0;
  joint.reduced_acceleration =
      optional_limit(limits, "reduced_acceleration", is_given ? joint.acceleration : largest,
                     is_given ? "'acceleration'" : "1e9");
  if (is_given) return;
  joint.acceleration =
      std::max(joint.velocity / default_time_to_full_speed_s, joint.reduced_acceleration);
  limits.warn("no 'acceleration' is given, so it is taken to be " +
              std::to_string(joint.acceleration) + ": give the joint's real limit");
}

void read_limits(const YamlValue& limits, bool endless, Joint& joint) {
  limits.expect_keys({"lower", "upper", "home", "velocity", "acceleration", "jerk", "effort",
                      "reduced_velocity", "reduced_acceleration", "reduced_jerk",
                      "reduced_effort"});
  read_range(limits, endless, joint);
  if (const auto home = limits.find("home")) joint.home = any_number(*home);
  joint.velocity = positive_number(limits["velocity"]);
  read_accelerations(limits, joint);
  joint.effort = optional_limit(limits, "effort", largest, "1e9");
  joint.jerk = optional_limit(limits, "jerk", largest, "1e9");
  joint.reduced_jerk = optional_limit(limits, "reduced_jerk", largest, "1e9");
  joint.reduced_velocity = optional_limit(limits, "reduced_velocity", joint.velocity, "'velocity'");
}

Joint read_joint(const YamlValue& info, const std::vector<Joint>& earlier) {
  info.expect_keys({"joint_identifier", "joint_type", "joint_limits", "default_units",
                    "default_effort_units", "passive", "extended"});
  Joint joint{.name = name_of(info["joint_identifier"], max_name_bytes)};
  if (joint.name.empty() || index_of(earlier, joint.name)) {
    info["joint_identifier"].reject("a name that no other joint has");
  }
  const auto given_type = info.find("joint_type");
  const std::string type =
      given_type ? given_type->one_of({"revolute", "prismatic", "continuous", "wheel"})
                 : "revolute";
  const bool slides = type == "prismatic";
  joint.type = slides ? JointType::prismatic : JointType::revolute;

  // With other units, nothing says whether the limits are in those or in SI.
  if (const auto units = info.find("default_units")) {
    units->one_of({slides ? "meter" : "radian", "implicit"});
  }
  read_limits(info["joint_limits"], type == "continuous" || type == "wheel", joint);
  return joint;
}

Vector read_vector(const YamlValue& vector) {
  vector.expect_keys({"x", "y", "z"});
  return {any_number(vector["x"]), any_number(vector["y"]), any_number(vector["z"])};
}

Vector read_axis(const YamlValue& axis) {
  const auto [x, y, z] = read_vector(axis);
  const double length = std::hypot(x, y, z);
  if (std::abs(length - 1) > unit_length_tolerance) {
    axis.reject("a vector of length 1, not " + std::to_string(length));
  }
  return {x / length, y / length, z / length};
}

Quaternion read_orientation(const YamlValue& value) {
  value.expect_keys({"w", "x", "y", "z"});
  const Quaternion q{any_number(value["w"]), any_number(value["x"]), any_number(value["y"]),
                     any_number(value["z"])};
  const double length = std::hypot(q.w, std::hypot(q.x, q.y, q.z));
  if (length == 0) return identity_pose.orientation;  // as a program writes one that is not set
  if (std::abs(length - 1) > unit_length_tolerance) {
    value.reject("a quaternion of length 1, not " + std::to_string(length));
  }
  return {q.w / length, q.x / length, q.y / length, q.z / length};
}

Pose read_pose(const YamlValue& value) {
  value.expect_keys({"orientation", "position"});
  Pose pose = identity_pose;
  if (const auto given = value.find("orientation")) pose.orientation = read_orientation(*given);
  if (const auto given = value.find("position")) pose.position = read_vector(*given);
  return pose;
}

std::vector<std::uint32_t> read_joint_numbers(const YamlValue& list, std::size_t joint_count) {
  const std::string expected = "a whole number from 0 to " + std::to_string(joint_count - 1) +
                               " that is not yet in this list";
  std::vector<std::uint32_t> joints;
  for (const YamlValue& item :
       list.items(1, joint_count, "1 to " + std::to_string(joint_count) + " joint numbers")) {
    const double number = item.number(0, static_cast<double>(joint_count - 1), expected);
    const auto joint = static_cast<std::uint32_t>(number);
    if (joint != number || std::ranges::count(joints, joint) > 0) item.reject(expected);
    joints.push_back(joint);
  }
  return joints;
}

Inertia read_inertia(const YamlValue& value) {
  value.expect_keys({"m", "com", "ixx", "ixy", "ixz", "iyy", "iyz", "izz"});
  const auto moment = [&](std::string_view key) {
    const auto given = value.find(key);
    return given ? any_number(*given) : 0;
  };
  const auto centre = value.find("com");
  return {.mass_kg = optional_limit(value, "m", largest, "1e9"),
          .centre = centre ? read_vector(*centre) : Vector{},
          .ixx = moment("ixx"),
          .ixy = moment("ixy"),
          .ixz = moment("ixz"),
          .iyy = moment("iyy"),
          .iyz = moment("iyz"),
          .izz = moment("izz")};
}

template <typename Read>
auto read_by_link(const YamlValue& list, Read read) {
  std::vector<decltype(read(list))> links;
  for (const YamlValue& link :
       list.items(0, max_links, "at most " + std::to_string(max_links) + " links")) {
    links.push_back(read(link));
  }
  return links;
}

/// No motion depends on these, so a mistake in them does not keep the robot from loading.
void read_links(const YamlValue& info, Chain& chain) {
  const auto read_name = [](const YamlValue& name) { return name_of(name, max_text_bytes); };
  info.read_or_warn("flange_identifier",
                    [&](const YamlValue& name) { chain.flange_name = read_name(name); });
  info.read_or_warn("link_identifiers", [&](const YamlValue& list) {
    chain.link_names = read_by_link(list, read_name);
  });
  info.read_or_warn("link_inertias", [&](const YamlValue& list) {
    chain.inertias = read_by_link(list, read_inertia);
  });
}

Chain read_chain(const YamlValue& info, const Description& robot) {
  info.expect_keys({"kin_chain_identifier", "H", "P", "joint_numbers", "flange_pose",
                    "flange_identifier", "link_inertias", "link_identifiers", "link_fiducials",
                    "current_tool", "current_payload", "tcp_max_velocity", "tcp_max_acceleration",
                    "tcp_reduced_max_velocity", "tcp_reduced_max_acceleration", "description",
                    "extended"});
  Chain chain{.name = optional_name(info, "kin_chain_identifier", max_name_bytes)};
  if (chain.name.empty()) chain.name = "chain_" + std::to_string(robot.chains.size());
  if (index_of(robot.chains, chain.name)) {
    info["kin_chain_identifier"].reject("a name that no other chain has");
  }
  chain.joints = read_joint_numbers(info["joint_numbers"], robot.joints.size());

  const std::size_t n = chain.joints.size();
  const std::string axes = std::to_string(n) + " axes, as many as 'joint_numbers'";
  const std::string offsets = std::to_string(n + 1) + " offsets, one more than 'joint_numbers'";
  for (const YamlValue& axis : info["H"].items(n, n, axes)) chain.axes.push_back(read_axis(axis));
  for (const YamlValue& offset : info["P"].items(n + 1, n + 1, offsets)) {
    chain.offsets.push_back(read_vector(offset));
  }
  if (const auto flange = info.find("flange_pose")) chain.flange = read_pose(*flange);
  read_links(info, chain);
  return chain;
}

Pose read_origin(const YamlValue& named_pose) {
  named_pose.expect_keys({"pose", "parent_frame", "frame"});
  const auto pose = named_pose.find("pose");
  return pose ? read_pose(*pose) : identity_pose;
}

void read_device_info(const YamlValue& device, Description& robot) {
  device.expect_keys({"device", "parent_device", "manufacturer", "model", "options", "capabilities",
                      "serial_number", "device_classes", "user_description", "description_resource",
                      "implemented_types", "device_origin_pose", "associated_devices", "tags",
                      "extended"});
  robot.manufacturer = optional_name(device, "manufacturer", max_text_bytes);
  robot.model = optional_name(device, "model", max_text_bytes);
  if (const auto serial = device.find("serial_number")) {
    robot.serial_number = serial->one_line(max_text_bytes);
  }
  device.read_or_warn("device", [&](const YamlValue& identifier) {
    robot.device_name = name_of(identifier, max_text_bytes);
  });
  device.read_or_warn("device_origin_pose",
                      [&](const YamlValue& pose) { robot.origin = read_origin(pose); });
}

Description read_robot(const YamlValue& info) {
  info.expect_keys({"joint_info", "chains", "device_info", "robot_type", "robot_capabilities",
                    "signal_info", "parameter_info", "config_seqno",
                    "trajectory_interpolation_modes", "extended"});
  Description robot;
  if (const auto device = info.find("device_info")) read_device_info(*device, robot);
  for (const YamlValue& joint :
       info["joint_info"].items(1, max_joints, "1 to " + std::to_string(max_joints) + " joints")) {
    robot.joints.push_back(read_joint(joint, robot.joints));
  }
  if (const auto chains = info.find("chains")) {
    for (const YamlValue& chain :
         chains->items(0, max_chains, "at most " + std::to_string(max_chains) + " chains")) {
      robot.chains.push_back(read_chain(chain, robot));
    }
  }
  return robot;
}

}  // namespace

ModelFile parse_robot_info(const std::string& text, const std::string& file_name) try {
  ModelFile info;
  info.description = read_robot(YamlValue(parse_yaml(text), info.warnings));
  for (std::string& warning : info.warnings) warning.insert(0, file_name + ":");
  return info;
} catch (const YamlError& error) {
  throw std::runtime_error(file_name + ":" + error.what());
}

}  // namespace tactus::support
