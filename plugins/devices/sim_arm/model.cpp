#include "model.hpp"

#include <tactus/text_file.hpp>

#include <cmath>

#include <tactus/support/robot_info.hpp>
#include <tactus/support/takes_setting.hpp>
#include <tactus/support/urdf.hpp>

namespace tactus::sim_arm {
namespace {

Vector vector_from(const Value& value) {
  const std::vector<double> xyz = value.numbers();
  return {xyz.at(0), xyz.at(1), xyz.at(2)};
}

/// A small industrial arm with a spherical wrist. At zero its forearm points forward.
Description built_in_arm() {
  struct Link {
    double range_rad, velocity_rad_s, acceleration_rad_s2;
    Vector axis, offset_m;
  };
  constexpr std::array<Link, 6> links{{
      {2.97, 3.0, 20, {0, 0, 1}, {0, 0, 0.15}},
      {2.00, 3.0, 20, {0, 1, 0}, {0.03, 0, 0.18}},
      {2.40, 3.0, 20, {0, 1, 0}, {0, 0, 0.34}},
      {3.14, 4.0, 40, {1, 0, 0}, {0.12, 0, 0.04}},
      {2.09, 4.0, 40, {0, 1, 0}, {0.22, 0, 0}},
      {6.28, 6.0, 40, {1, 0, 0}, {0.05, 0, 0}},
  }};
  Description arm;
  Chain& chain = arm.chains.emplace_back(Chain{.name = "arm"});
  for (const Link& link : links) {
    chain.joints.push_back(static_cast<std::uint32_t>(arm.joints.size()));
    chain.axes.push_back(link.axis);
    chain.offsets.push_back(link.offset_m);
    arm.joints.push_back({.name = "joint_" + std::to_string(arm.joints.size() + 1),
                          .lower = -link.range_rad,
                          .upper = link.range_rad,
                          .velocity = link.velocity_rad_s,
                          .acceleration = link.acceleration_rad_s2});
  }
  chain.offsets.push_back({0.03, 0, 0});
  return arm;
}

Description configured_arm(const Value& settings) {
  Description arm;
  Chain& chain = arm.chains.emplace_back(Chain{.name = "arm"});
  for (const Value& given : settings["joints"].items()) {
    const Joint joint{
        .name = given["name"].text(),
        .type = given["type"].text() == "prismatic" ? JointType::prismatic : JointType::revolute,
        .lower = given["lower"].number(),
        .upper = given["upper"].number(),
        .velocity = given["velocity"].number(),
        .acceleration = given["acceleration"].number(),
        .home = given["home"].number()};
    const Vector axis = vector_from(given["axis"]);
    const double length = std::hypot(axis.x, axis.y, axis.z);
    if (length == 0) throw SettingError("joints", "the axis of '" + joint.name + "' is all zeros");
    chain.joints.push_back(static_cast<std::uint32_t>(arm.joints.size()));
    chain.axes.push_back({axis.x / length, axis.y / length, axis.z / length});
    chain.offsets.push_back(vector_from(given["offset_m"]));
    arm.joints.push_back(joint);
  }
  chain.offsets.push_back(vector_from(settings["flange_offset_m"]));
  return arm;
}

Description arm_from_file(const std::string& path, const Host& host) try {
  const support::ModelFile info = support::parse_robot_info(read_text_file(path), path);
  for (const std::string& warning : info.warnings) host.log(LogLevel::warning, warning);
  return info.description;
} catch (const std::runtime_error& error) {
  throw SettingError("robot_info", error.what());
}

Description arm_from_urdf(const Value& settings, const Host& host) try {
  const support::ModelFile file =
      support::read_urdf(settings["urdf"].text(), support::ModelOptions::from(settings));
  for (const std::string& warning : file.warnings) host.log(LogLevel::warning, warning);
  return file.description;
} catch (const std::runtime_error& error) {
  throw SettingError("urdf", error.what());
}

Description chosen_arm(const Value& settings, const Host& host) {
  const bool has_joints = !settings["joints"].items().empty();
  if (!has_joints && settings["flange_offset_m"].numbers() != std::vector<double>(3)) {
    throw SettingError("flange_offset_m", "applies to `joints` only, and none are given");
  }
  if (!settings["urdf"].is_none()) {
    if (has_joints || !settings["robot_info"].is_none())
      throw SettingError("urdf", "give only one of `urdf`, `robot_info` and `joints`");
    return arm_from_urdf(settings, host);
  }
  for (const Field& field : support::ModelOptions::after({})) {
    if (!settings[field.name].is_none() && settings[field.name] != field.default_value)
      throw SettingError(field.name, "applies to `urdf` only, and none is given");
  }
  if (settings["robot_info"].is_none())
    return has_joints ? configured_arm(settings) : built_in_arm();
  if (has_joints) throw SettingError("robot_info", "give `robot_info` or `joints`, not both");
  return arm_from_file(settings["robot_info"].text(), host);
}

}  // namespace

std::vector<Field> model_settings() {
  const auto vector = [](const char* name, const char* meaning, const std::vector<double>& xyz) {
    return Field::numbers(name, meaning).of_length(3).range(-1e3, 1e3).defaults_to(xyz);
  };
  return support::ModelOptions::after({
      support::takes_setting(),
      Field::path("robot_info", "A Robot Raconteur robot info YAML file that describes the arm")
          .optional(),
      Field::records("joints", "Joints in place of the built-in six, from the base outwards",
                     {Field::text("name", "The joint's name"),
                      Field::text("type", "Its kind")
                          .one_of({"revolute", "prismatic"})
                          .defaults_to("revolute"),
                      Field::number("lower", "Lowest position").in("rad or m").defaults_to(-3.14),
                      Field::number("upper", "Highest position").in("rad or m").defaults_to(3.14),
                      Field::number("velocity", "Velocity limit")
                          .in("rad/s or m/s")
                          .range(1e-6, 1e6)
                          .defaults_to(3.0),
                      Field::number("acceleration", "Acceleration limit")
                          .in("rad/s² or m/s²")
                          .range(1e-6, 1e9)
                          .defaults_to(20.0),
                      Field::number("home", "Where it starts, and where homing takes it")
                          .in("rad or m")
                          .defaults_to(0.0),
                      vector("axis", "Its direction with every joint at zero", {0, 0, 1}),
                      vector("offset_m", "From the previous joint", {0, 0, 0}).in("m")}),
      vector("flange_offset_m", "From the last of `joints` to the flange", {0, 0, 0}).in("m"),
      Field::path("urdf", "A URDF file that describes the arm").optional(),
  });
}

Description model_from(const Value& settings, const Host& host) {
  Description arm = chosen_arm(settings, host);
  if (arm.manufacturer.empty()) arm.manufacturer = "Tactus";
  if (arm.model.empty()) arm.model = "Simulated arm";
  for (Joint& joint : arm.joints) joint.takes = support::takes_from(settings);
  return arm;
}

}  // namespace tactus::sim_arm
