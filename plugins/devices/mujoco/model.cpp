#include "model.hpp"

#include <tactus/links.hpp>
#include <tactus/text_file.hpp>

#include <algorithm>
#include <cmath>

#include "ratings.hpp"

namespace tactus::physics {
namespace {

// URDF says nothing of motors, and without their rotors a wrist is too light for any control law.
// We take it that full effort gives an unloaded motor this acceleration, in rad/s² or m/s².
constexpr double bare_motor_acceleration = 500;

bool is_mjcf(std::string_view text) {
  for (std::size_t at = 0; (at = text.find('<', at)) != text.npos;) {
    const std::string_view rest = text.substr(at);
    if (!rest.starts_with("<!") && !rest.starts_with("<?")) return rest.starts_with("<mujoco");
    at = text.find(rest.starts_with("<!--") ? "-->" : ">", at);
  }
  return false;
}

/// The engine's controllers assume ordinary gravity, and nothing but our motors may drive a joint.
void set_options(Model& model, const ModelSettings& settings) {
  mjModel& physics = *model.physics;
  mjOption& option = physics.opt;
  const bool lifts = std::ranges::any_of(model.axes, [&](const Axis& axis) {
    return physics.body_gravcomp[physics.jnt_bodyid[axis.id]] != 0;
  });
  const std::array<mjtNum, 3> gravity{0, 0, -gravity_m_s2};
  if (lifts || !std::ranges::equal(gravity, option.gravity) ||
      (option.disableflags & mjDSBL_GRAVITY) != 0) {
    model.warnings.push_back(settings.path + ": its own gravity and gravcomp are not used");
  }
  std::ranges::copy(gravity, option.gravity);
  std::fill_n(physics.body_gravcomp, physics.nbody, 0);
  option.timestep = settings.period_s;
  option.disableflags &= ~mjDSBL_GRAVITY;
  option.disableflags |= mjDSBL_ACTUATION | mjDSBL_AUTORESET | mjDSBL_SENSOR;
  option.enableflags &= ~mjENBL_SLEEP;
}

void set_end_stops(Model& model) {
  for (const Axis& axis : model.axes) {
    Joint& joint = model.description.joints[axis.joint];
    joint.home = std::clamp(joint.home, joint.lower, joint.upper);
    model.physics->jnt_limited[axis.id] =
        !axis.mimics && (std::isfinite(joint.lower) || std::isfinite(joint.upper));
    row(model.physics->jnt_range, axis.id, 2)[0] = std::max(joint.lower, -mjMAXVAL);
    row(model.physics->jnt_range, axis.id, 2)[1] = std::min(joint.upper, mjMAXVAL);
  }
}

void add_rotors(Model& model, std::optional<double> armature) {
  for (const Axis& axis : model.axes) {
    const double effort = model.description.joints[axis.joint].effort;
    model.physics->dof_armature[axis.dof] = armature.value_or(effort / bare_motor_acceleration);
  }
  const Owned<mjData> data = make_data(*model.physics);
  Guard().must([&] { mj_setConst(model.physics.get(), data.get()); });
}

}  // namespace

void Model::add_axis(int id, const Link& link) {
  const auto joint = static_cast<std::size_t>(link.joint);
  const int qpos = physics->jnt_qposadr[id];
  const Axis axis{id,
                  joint,
                  link.multiplier,
                  link.offset + physics->qpos0[qpos],
                  link.joint_name != description.joints[joint].name,
                  qpos,
                  physics->jnt_dofadr[id]};
  const auto order = [](const Axis& each) { return std::pair(each.mimics, each.joint); };
  axes.insert(std::ranges::upper_bound(axes, order(axis), {}, order), axis);
}

void Model::place(const double* position, mjData& data) const noexcept {
  for (const Axis& axis : axes) {
    data.qpos[axis.qpos] = position[axis.joint] * axis.multiplier + axis.offset;
  }
}

void Model::gather(const mjtNum* by_dof, double* by_joint) const noexcept {
  std::fill_n(by_joint, joint_count(), 0.0);
  for (const Axis& axis : axes) by_joint[axis.joint] += axis.multiplier * by_dof[axis.dof];
}

Model load_model(const ModelSettings& settings) {
  Guard::install();
  const std::string text = read_text_file(settings.path);
  const bool mjcf = is_mjcf(text);
  if (mjcf && (!settings.scene.empty() || settings.self_collision)) {
    throw std::runtime_error(settings.path + ": MJCF holds its own scene and contact rules, so " +
                             "`scene` and `self_collision` are for a URDF only");
  }
  Model model = mjcf ? model_from_mjcf(text, settings) : model_from_urdf(settings);
  set_options(model, settings);
  set_end_stops(model);
  rate_efforts(model, settings.path);
  if (!mjcf || settings.armature) add_rotors(model, settings.armature);
  rate_accelerations(model, settings.path);
  support::complete_model(model, settings.options.tips, settings.path);
  return model;
}

}  // namespace tactus::physics
