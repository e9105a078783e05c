#include "profile.hpp"

#include <tactus/support/robot_info.hpp>
#include <tactus/text_file.hpp>

#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace tactus::remote {
namespace {

constexpr double limit_slack = 1e-6;     // for a file's rounding
constexpr double geometry_slack = 1e-3;  // metres, or of a unit vector

bool is_near(const Vector& a, const Vector& b) {
  return std::hypot(a.x - b.x, a.y - b.y, a.z - b.z) <= geometry_slack;
}

bool is_same_rotation(const Quaternion& a, const Quaternion& b) {
  const auto dot = [](const Quaternion& p, const Quaternion& q) {
    return p.w * q.w + p.x * q.x + p.y * q.y + p.z * q.z;
  };
  return std::abs(dot(a, b)) >=
         (1 - geometry_slack * geometry_slack) * std::sqrt(dot(a, a) * dot(b, b));
}

bool has_same_geometry(const Chain& a, const Chain& b) {
  return a.joints == b.joints && std::ranges::equal(a.axes, b.axes, is_near) &&
         std::ranges::equal(a.offsets, b.offsets, is_near) &&
         is_near(a.flange.position, b.flange.position) &&
         is_same_rotation(a.flange.orientation, b.flange.orientation);
}

BaseAxis base_axis_of(const Vector& axis, JointType type) {
  const bool slides = type == JointType::prismatic;
  if (is_near(axis, {1, 0, 0})) return slides ? BaseAxis::forward : BaseAxis::roll;
  if (is_near(axis, {0, 1, 0})) return slides ? BaseAxis::left : BaseAxis::pitch;
  if (is_near(axis, {0, 0, 1})) return slides ? BaseAxis::up : BaseAxis::turn;
  return BaseAxis::none;
}

std::optional<std::string> joint_mismatch(const Joint& ours, const Joint& theirs) {
  const std::string joint = "joint '" + ours.name + "'";
  if (ours.name != theirs.name) return joint + " is named '" + theirs.name + "' there";
  if (ours.type != theirs.type || ours.base_axis != theirs.base_axis) {
    return joint + " is of another type there";
  }
  const auto beyond = [&](const char* limit, double here, double there) {
    return joint + " has the " + limit + " limit " + std::to_string(here) + " here, but " +
           std::to_string(there) + " there";
  };
  const auto exceeds = [](double here, double there) {
    return there > 0 && here > there + limit_slack;
  };
  if (ours.lower < theirs.lower - limit_slack) return beyond("lower", ours.lower, theirs.lower);
  if (ours.upper > theirs.upper + limit_slack) return beyond("upper", ours.upper, theirs.upper);
  if (exceeds(ours.velocity, theirs.velocity)) {
    return beyond("velocity", ours.velocity, theirs.velocity);
  }
  if (exceeds(ours.acceleration, theirs.acceleration)) {
    return beyond("acceleration", ours.acceleration, theirs.acceleration);
  }
  return std::nullopt;
}

/// The keys of a robot info file that concern a driver, and not the robot's model.
void read_driver_keys(const YAML::Node& file, Profile& profile) {
  const YAML::Node listed = file["robot_capabilities"];
  const auto capabilities = listed
                                ? listed.as<std::vector<std::string>>()
                                : std::vector<std::string>{"position_command", "velocity_command"};
  const auto offers = [&](const char* name) { return std::ranges::count(capabilities, name) > 0; };
  profile.offers_position = offers("position_command");
  profile.offers_velocity = offers("velocity_command");
  profile.offers_homing = offers("homing_command");
  const auto type = file["robot_type"].as<std::string>("");
  if (type == "differential_drive" || type == "planar" || type == "floating") {
    recognise_base(profile.description);
  }
}

}  // namespace

Profile read_profile(const std::string& path, const Host& host) try {
  const std::string text = read_text_file(path);
  const support::ModelFile model = support::parse_robot_info(text, path);
  for (const std::string& warning : model.warnings) host.log(LogLevel::warning, warning);
  Profile profile{model.description};
  read_driver_keys(YAML::Load(text), profile);
  return profile;
} catch (const YAML::Exception& error) {
  throw std::runtime_error(path + ":" + std::to_string(error.mark.line + 1) +
                           ": robot_capabilities: expected a list of names");
}

void recognise_base(Description& robot) {
  if (robot.chains.empty() || robot.chains.front().name != "base") return;
  const Chain& base = robot.chains.front();
  std::vector<Joint> joints = robot.joints;
  std::set<BaseAxis> seen{BaseAxis::none};
  for (std::size_t i = 0; i < base.joints.size(); ++i) {
    if (base.joints[i] != i || i >= joints.size()) return;
    joints[i].base_axis = base_axis_of(base.axes[i], joints[i].type);
    if (!seen.insert(joints[i].base_axis).second) return;
  }
  robot.joints = joints;
  robot.chains.erase(robot.chains.begin());
}

std::optional<std::string> mismatch(const Host& host, const Profile& remote) {
  const Description& ours = host.description();
  const Description& theirs = remote.description;
  if (ours.joints.size() != theirs.joints.size()) {
    return "it has " + std::to_string(theirs.joints.size()) + " joints, not " +
           std::to_string(ours.joints.size());
  }
  for (std::uint32_t i = 0; i < ours.joints.size(); ++i) {
    if (auto difference = joint_mismatch(host.limits_of(i), theirs.joints[i])) return difference;
  }
  for (const Chain& chain : ours.chains) {
    const auto is_same = [&](const Chain& other) { return has_same_geometry(chain, other); };
    if (std::ranges::none_of(theirs.chains, is_same)) {
      return "it has no chain with the geometry of '" + chain.name + "'";
    }
  }
  const bool by_position = ours.joints.front().takes == Takes::position;
  if (by_position ? remote.offers_position : remote.offers_velocity) return std::nullopt;
  return std::string("it takes no ") + (by_position ? "position" : "velocity") +
         " commands; see the setting `command`";
}

}  // namespace tactus::remote
