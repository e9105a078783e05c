#include <tactus/support/model_options.hpp>

#include <set>
#include <sstream>
#include <stdexcept>

#include <tactus/support/name_list.hpp>

#include "link_chains.hpp"

namespace tactus::support {
namespace {

std::optional<double> number_if_given(const Value& value) {
  return value.is_none() ? std::nullopt : std::optional(value.number());
}

Joint& overridden_joint(std::vector<Joint>& joints, const std::string& name) {
  if (const auto index = index_of(joints, name)) return joints[*index];
  std::vector<std::string> names;
  names.reserve(joints.size());
  for (const Joint& joint : joints) names.push_back(joint.name);
  throw std::runtime_error("`overrides` names the joint '" + name +
                           "', but those that can be commanded are " +
                           name_list(names, max_joints));
}

void assume_limits(ModelFile& model) {
  std::vector<std::string> without_velocity;
  std::vector<std::string> without_acceleration;
  for (Joint& joint : model.description.joints) {
    if (joint.velocity == 0) {
      without_velocity.push_back(joint.name);
      joint.velocity =
          joint.type == JointType::revolute ? assumed_velocity_rad_s : assumed_velocity_m_s;
    }
    if (joint.acceleration == 0) {
      without_acceleration.push_back(joint.name);
      joint.acceleration = assumed_acceleration;
    }
  }
  if (!without_velocity.empty()) {
    std::ostringstream text;
    text << "it gives no velocity limit, so " << assumed_velocity_rad_s << " rad/s or "
         << assumed_velocity_m_s << " m/s is assumed for " << name_list(without_velocity)
         << "; set another with `overrides`";
    model.warnings.push_back(text.str());
  }
  if (!without_acceleration.empty()) {
    std::ostringstream text;
    text << "it gives no acceleration limit, so " << assumed_acceleration
         << " rad/s² or m/s² is assumed for " << name_list(without_acceleration)
         << "; set another with `acceleration` or `overrides`";
    model.warnings.push_back(text.str());
  }
}

}  // namespace

std::vector<Field> ModelOptions::after(std::vector<Field> own) {
  const auto limit = [](const char* name, const char* meaning, const char* unit) {
    return Field::number(name, meaning).in(unit).range(1e-6, 1e9).optional();
  };
  const auto position = [](const char* name, const char* meaning) {
    return Field::number(name, meaning).in("rad or m").optional();
  };
  own.insert(
      own.end(),
      {Field::texts("tips", "The links at which the model's chains end; by default, its branches")
           .optional(),
       Field::path("package_path",
                   "A folder in which to look first for a package:// path's package")
           .optional(),
       limit("acceleration",
             "The acceleration limit of the model's joints, in place of the default",
             "rad/s² or m/s²"),
       Field::records("overrides", "Values for single joints, above or below those of the model",
                      {Field::text("joint", "The joint's name"),
                       position("lower", "Lowest position"), position("upper", "Highest position"),
                       limit("velocity", "Velocity limit", "rad/s or m/s"),
                       limit("acceleration", "Acceleration limit", "rad/s² or m/s²"),
                       limit("effort", "Effort limit", "N m or N"),
                       position("home", "Where it starts, and where homing takes it")})});
  return own;
}

ModelOptions ModelOptions::from(const Value& settings) {
  ModelOptions options{settings["tips"].texts(), settings["package_path"].text(),
                       number_if_given(settings["acceleration"])};
  for (const Value& given : settings["overrides"].items()) {
    const auto number = [&](const char* name) { return number_if_given(given[name]); };
    options.overrides.push_back({given["joint"].text(), number("lower"), number("upper"),
                                 number("velocity"), number("acceleration"), number("effort"),
                                 number("home")});
  }
  return options;
}

void override_joints(std::vector<Joint>& joints, const ModelOptions& options,
                     const std::string& path) try {
  for (Joint& joint : joints)
    joint.acceleration = options.acceleration.value_or(joint.acceleration);
  std::set<std::string> seen;
  for (const JointOverride& given : options.overrides) {
    Joint& joint = overridden_joint(joints, given.joint);
    if (!seen.insert(given.joint).second) {
      throw std::runtime_error("`overrides` names the joint '" + given.joint + "' twice");
    }
    joint.lower = given.lower.value_or(joint.lower);
    joint.upper = given.upper.value_or(joint.upper);
    joint.velocity = given.velocity.value_or(joint.velocity);
    joint.acceleration = given.acceleration.value_or(joint.acceleration);
    joint.effort = given.effort.value_or(joint.effort);
    joint.home = given.home.value_or(joint.home);
    if (given.home && (joint.home < joint.lower || joint.home > joint.upper)) {
      throw std::runtime_error("`overrides` puts the home of the joint '" + given.joint +
                               "' outside its range");
    }
  }
} catch (const std::runtime_error& error) {
  throw std::runtime_error(path + ": " + error.what());
}

void complete_model(ModelFile& model, const std::vector<std::string>& tips,
                    const std::string& path) try {
  const std::size_t earlier = model.warnings.size();
  assume_limits(model);
  add_chains(model, tips);
  for (std::size_t i = earlier; i < model.warnings.size(); ++i) {
    model.warnings[i].insert(0, path + ": ");
  }
} catch (const std::runtime_error& error) {
  throw std::runtime_error(path + ": " + error.what());
}

}  // namespace tactus::support
