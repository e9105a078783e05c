#include "ratings.hpp"

#include <algorithm>
#include <cmath>
#include <sstream>

#include <tactus/support/dice.hpp>
#include <tactus/support/name_list.hpp>

namespace tactus::physics {
namespace {

constexpr int sampled_poses = 200;
constexpr double usable_effort_share = 0.9;  // the rest is for feedback and the forces of speed
constexpr double least_effort = 0.1;
constexpr double least_acceleration_share = 0.05;

/// The most that a joint must give in any sampled pose.
struct Load {
  double gravity = 0;
  double inertial = 0;  // while every joint accelerates at its limit, in the worst directions
};

double acceleration_of(const Joint& joint) {
  return joint.acceleration > 0 ? joint.acceleration : support::assumed_acceleration;
}

void place_at_random(const Model& model, mjData& data, support::Dice& dice) {
  std::array<double, max_joints> position{};
  for (std::size_t i = 0; const Joint& joint : model.description.joints) {
    const double lower = std::max(joint.lower, joint.home - 2 * pi);
    const double upper = std::min(joint.upper, joint.home + 2 * pi);
    position[i++] = lower + dice.fraction() * (upper - lower);
  }
  model.place(position.data(), data);
}

std::vector<Load> loads_of(const Model& model) {
  const mjModel* physics = model.physics.get();
  const Owned<mjData> data = make_data(*physics);
  const std::size_t count = model.joint_count();
  std::vector<Load> loads(count);
  std::vector<mjtNum> motion(physics->nv);
  std::vector<mjtNum> force(physics->nv);
  std::array<double, max_joints> effort{};
  support::Dice dice(1, 0);
  for (int pose = 0; pose < sampled_poses; ++pose) {
    place_at_random(model, *data, dice);
    Guard().must([&] {
      mj_kinematics(physics, data.get());
      mj_comPos(physics, data.get());
      mj_makeM(physics, data.get());
      mj_rne(physics, data.get(), 0, force.data());
    });
    model.gather(force.data(), effort.data());
    for (std::size_t i = 0; i < count; ++i) {
      loads[i].gravity = std::max(loads[i].gravity, std::abs(effort[i]));
      for (const Axis& axis : model.axes) motion[axis.dof] = axis.joint == i ? axis.multiplier : 0;
      mj_mulM(physics, data.get(), force.data(), motion.data());
      std::array<double, max_joints> inertia{};  // a column of a symmetric matrix
      model.gather(force.data(), inertia.data());
      double inertial = 0;
      for (std::size_t j = 0; j < count; ++j) {
        inertial += std::abs(inertia[j]) * acceleration_of(model.description.joints[j]);
      }
      loads[i].inertial = std::max(loads[i].inertial, inertial);
    }
  }
  return loads;
}

void warn_of(Model& model, const std::vector<std::string>& names, const std::string& before,
             const std::string& after) {
  if (!names.empty()) model.warnings.push_back(before + support::name_list(names) + after);
}

}  // namespace

void rate_efforts(Model& model, const std::string& path) {
  std::vector<Joint>& joints = model.description.joints;
  if (std::ranges::all_of(joints, [](const Joint& joint) { return joint.effort > 0; })) return;
  const std::vector<Load> loads = loads_of(model);
  std::vector<std::string> names;
  for (std::size_t i = 0; i < joints.size(); ++i) {
    if (joints[i].effort > 0) continue;
    joints[i].effort = std::max(2 * (loads[i].gravity + loads[i].inertial), least_effort);
    names.push_back(joints[i].name);
  }
  warn_of(model, names, path + ": it gives no effort limit, so twice the load is assumed for ",
          "; set another with `overrides`");
}

void rate_accelerations(Model& model, const std::string& path) {
  std::vector<Joint>& joints = model.description.joints;
  const std::vector<Load> loads = loads_of(model);
  std::vector<std::string> sagging;
  std::vector<std::string> weak;
  double share = 1;  // one for all, since each joint's motion loads the others
  for (std::size_t i = 0; i < joints.size(); ++i) {
    const double spare = usable_effort_share * joints[i].effort - loads[i].gravity;
    if (spare >= loads[i].inertial) continue;
    (spare > 0 ? weak : sagging).push_back(joints[i].name);
    if (spare > 0) share = std::min(share, spare / loads[i].inertial);
  }
  warn_of(model, sagging, path + ": in some poses gravity alone takes nearly all the effort of ",
          ", or more");
  if (weak.empty()) return;

  const auto is_stated = [](const Joint& joint) { return joint.acceleration > 0; };
  if (std::ranges::any_of(joints, is_stated)) {
    warn_of(model, weak, path + ": in some poses the effort limit of ",
            " is too low for the acceleration limits, so the robot may lag, or brake too late");
  }
  if (std::ranges::all_of(joints, is_stated)) return;
  const double lowered = support::assumed_acceleration * std::max(share, least_acceleration_share);
  for (Joint& joint : joints) {
    if (!is_stated(joint)) joint.acceleration = lowered;
  }
  std::ostringstream text;
  text.precision(2);
  text << path << ": it gives no acceleration limit, so " << lowered
       << " rad/s² or m/s² is assumed, for the sake of the effort limit of ";
  warn_of(model, weak, text.str(), "; set another with `acceleration` or `overrides`");
}

}  // namespace tactus::physics
