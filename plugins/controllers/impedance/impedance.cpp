// A spring and a damper on each joint, with gravity compensation from the robot's model.
#include <tactus/controller.hpp>
#include <tactus/links.hpp>

#include <algorithm>
#include <cmath>
#include <vector>

namespace tactus::impedance {
namespace {

using Numbers = std::vector<double>;

// A sampled loop rings once it acts too much within one period. These are shares of that much.
constexpr double default_swing_per_period_rad = 0.05;
constexpr double most_damping_per_period = 0.2;
constexpr double default_slowing_per_s = 2;

/// The link's inertia about, or along, the axis of the link that a joint moves.
double inertia_of(const Link& link, const Pose& pose, const Link& moved, const Pose& moved_pose) {
  using namespace geometry;
  const Inertia& body = link.inertia;
  if (moved.joint_type == JointType::prismatic) return body.mass_kg;
  const Vector axis = rotated(moved_pose.orientation, moved.axis);
  const Vector centre = sum(pose.position, rotated(pose.orientation, body.centre));
  const Vector arm = cross(axis, sum(centre, scaled(moved_pose.position, -1)));
  const auto [x, y, z] = rotated(inverse(pose.orientation), axis);
  return body.mass_kg * dot(arm, arm) + body.ixx * x * x + body.iyy * y * y + body.izz * z * z +
         2 * (body.ixy * x * y + body.ixz * x * z + body.iyz * y * z);
}

/// What each joint has to move, with the other joints held.
void find_inertias(LinkTree& tree, const double* position, Numbers& inertias) noexcept {
  const std::vector<Link>& links = tree.links();
  const std::vector<Pose>& poses = tree.poses(position);
  std::ranges::fill(inertias, 0);
  for (std::size_t i = 0; i < links.size(); ++i) {
    for (auto up = static_cast<std::int32_t>(i); up != no_index; up = links[up].parent) {
      const Link& moved = links[up];
      if (moved.joint == no_index) continue;
      inertias[moved.joint] +=
          moved.multiplier * moved.multiplier * inertia_of(links[i], poses[i], moved, poses[up]);
    }
  }
}

Field stiffness_field() {
  return Field::numbers("stiffness", "Of each joint's spring, in N·m/rad or N/m").range(0, 1e9);
}
Field damping_field() {
  return Field::numbers("damping", "Of each joint's damper, in N·m·s/rad or N·s/m").range(0, 1e9);
}
Field damping_ratio_field() {
  return Field::number("damping_ratio", "Adds this share of the critical damping for the stiffness")
      .range(0, 10);
}

/// A parameter with a number for each joint, which its setting may give once for all.
LiveNumbers by_joint(ControllerSetup& setup, const Field& field, const Value& settings,
                     Numbers defaults) {
  const Numbers given = settings[field.name].numbers();
  if (given.size() == 1) {
    std::ranges::fill(defaults, given[0]);
  } else if (given.size() == defaults.size()) {
    defaults = given;
  } else if (!settings[field.name].is_none()) {
    throw SettingError(field.name, "found " + std::to_string(given.size()) +
                                       " numbers, expected one for all joints, or " +
                                       std::to_string(defaults.size()));
  }
  return setup.parameter(
      field.of_length(static_cast<std::uint32_t>(defaults.size())).defaults_to(defaults));
}

class Impedance final : public Controller {
 public:
  static PluginInfo info() {
    return {"impedance",
            "A spring and a damper on each joint, with gravity compensated",
            {stiffness_field().optional(), damping_field().optional(),
             damping_ratio_field().optional()}};
  }

  Impedance(const Value& settings, ControllerSetup setup)
      : robot_(setup.robot()),
        tree_(robot_.description()),
        period_s_(setup.period_s()),
        rest_(robot_.joint_count()),
        last_stiffness_(rest_),
        inertias_(inertias_at_home()),
        stiffness_(by_joint(setup, stiffness_field(), settings, default_stiffness())),
        damping_(by_joint(setup, damping_field(), settings, default_damping())),
        damping_ratio_(setup.parameter(damping_ratio_field().defaults_to(
            settings["damping_ratio"].is_none() ? Value(settings["damping"].is_none() ? 0.7 : 0.0)
                                                : settings["damping_ratio"]))),
        offset_(setup.parameter(
            Field::numbers("offset",
                           "A change of it moves each spring's rest position, in rad or m")
                .of_length(static_cast<std::uint32_t>(rest_.size()))
                .defaults_to(rest_))) {
    const Description& robot = robot_.description();
    for (std::size_t i = 0; i < inertias_.size() && robot.takes_effort; ++i) {
      if (inertias_[i] > 0) continue;
      throw SettingError("robot", "joint '" + robot.joints[i].name +
                                      "' moves no mass in its model, so it could not be held: give "
                                      "it a URDF with inertias");
    }
  }

  Output output() const noexcept override { return Output::effort; }

  void start(ControlStep& /*step*/) override {
    // The offset counts from its value now, so that one left from an earlier run pulls nothing.
    for (std::size_t i = 0; i < rest_.size(); ++i) rest_[i] = robot_.position()[i] - offset_[i];
    find_inertias(tree_, robot_.position(), inertias_);
  }

  void update(ControlStep& step) override {
    tree_.gravity_effort(robot_.position(), step.output);
    for (std::size_t i = 0; i < rest_.size(); ++i) {
      keep_force_if_stiffened(i);
      const double matched =
          std::min(2 * damping_ratio_.value() * std::sqrt(stiffness_[i] * inertias_[i]),
                   most_damping_per_period * inertias_[i] / period_s_);
      step.output[i] += stiffness_[i] * (rest_[i] + offset_[i] - robot_.position()[i]) -
                        (damping_[i] + matched) * robot_.velocity()[i];
    }
  }

 private:
  /// Or an arm that has been guided away by hand would snap back.
  void keep_force_if_stiffened(std::size_t joint) noexcept {
    const double before = std::exchange(last_stiffness_[joint], stiffness_[joint]);
    const double stretch = rest_[joint] + offset_[joint] - robot_.position()[joint];
    if (stiffness_[joint] > before) rest_[joint] -= stretch * (1 - before / stiffness_[joint]);
  }

  Numbers inertias_at_home() {
    Numbers home;
    for (const Joint& joint : robot_.description().joints) home.push_back(joint.home);
    Numbers inertias(home.size());
    find_inertias(tree_, home.data(), inertias);
    return inertias;
  }

  /// The effort limit at a radian, or at a tenth of a metre, unless that would ring.
  Numbers default_stiffness() const {
    Numbers stiffness;
    for (std::size_t i = 0; const Joint& joint : robot_.description().joints) {
      stiffness.push_back(
          std::min(joint.effort * (joint.type == JointType::revolute ? 1 : 10),
                   inertias_[i++] * std::pow(default_swing_per_period_rad / period_s_, 2)));
    }
    return stiffness;
  }

  Numbers default_damping() const {
    Numbers damping = inertias_;
    for (double& each : damping)
      each *= std::min(default_slowing_per_s, most_damping_per_period / period_s_);
    return damping;
  }

  LiveRobot robot_;
  LinkTree tree_;
  double period_s_;
  Numbers rest_;
  Numbers last_stiffness_;
  Numbers inertias_;
  LiveNumbers stiffness_;
  LiveNumbers damping_;
  LiveNumbers damping_ratio_;
  LiveNumbers offset_;
};

}  // namespace
}  // namespace tactus::impedance

TACTUS_CONTROLLER(tactus::impedance::Impedance)
