#include "core/motion/kinematics.hpp"

#include <array>
#include <cmath>

#include <Eigen/Geometry>

namespace tactus::core {
namespace {

using Eigen::Matrix3d;
using Eigen::Quaterniond;
using Eigen::Vector3d;

constexpr double position_damping = 2e-3;
// For an orientation that comes second, which should give way before it makes any joint race.
constexpr double orientation_damping = 0.05;

Vector3d to_eigen(const Vector& v) noexcept { return {v.x, v.y, v.z}; }
Quaterniond to_eigen(const Quaternion& q) noexcept { return {q.w, q.x, q.y, q.z}; }
Vector from_eigen(const Vector3d& v) noexcept { return {v.x(), v.y(), v.z()}; }

Pose from_eigen(const Quaterniond& q, const Vector3d& position) noexcept {
  return {{q.w(), q.x(), q.y(), q.z()}, from_eigen(position)};
}

}  // namespace

std::optional<Pose> normalised(const Pose& pose) noexcept {
  Quaterniond rotation = to_eigen(pose.orientation);
  if (rotation.norm() == 0) rotation.setIdentity();
  const Vector3d position = to_eigen(pose.position);
  const bool sound = std::abs(rotation.norm() - 1) < 1e-2 && position.norm() < 1e12;
  return sound ? std::optional(from_eigen(rotation.normalized(), position)) : std::nullopt;
}

Pose compose(const Pose& first, const Pose& second) noexcept {
  const Quaterniond rotation = to_eigen(first.orientation);
  return from_eigen(rotation * to_eigen(second.orientation),
                    to_eigen(first.position) + rotation * to_eigen(second.position));
}

Pose inverse(const Pose& pose) noexcept {
  const Quaterniond back = to_eigen(pose.orientation).conjugate();
  return from_eigen(back, back * -to_eigen(pose.position));
}

Twist difference(const Pose& from, const Pose& to) noexcept {
  const Eigen::AngleAxisd turn(to_eigen(to.orientation) * to_eigen(from.orientation).conjugate());
  return {from_eigen(Vector3d(turn.axis() * turn.angle())),
          from_eigen(Vector3d(to_eigen(to.position) - to_eigen(from.position)))};
}

Pose advanced(const Pose& pose, const Twist& twist, double time_s) noexcept {
  const Vector3d turn = to_eigen(twist.angular) * time_s;
  return from_eigen(
      Quaterniond(Eigen::AngleAxisd(turn.norm(), turn.normalized())) * to_eigen(pose.orientation),
      to_eigen(pose.position) + to_eigen(twist.linear) * time_s);
}

TcpState base_tcp(const Pose& base, const Twist& body_twist, const Pose& tool) noexcept {
  const Quaterniond rotation = to_eigen(base.orientation);
  const Vector3d angular = to_eigen(body_twist.angular);
  const Vector3d linear = to_eigen(body_twist.linear) + angular.cross(to_eigen(tool.position));
  return {compose(base, tool), {from_eigen(rotation * angular), from_eigen(rotation * linear)}};
}

double component_of(const Twist& twist, BaseAxis axis) noexcept {
  const std::array components{0.0,
                              twist.linear.x,
                              twist.linear.y,
                              twist.linear.z,
                              twist.angular.x,
                              twist.angular.y,
                              twist.angular.z};
  return components[static_cast<std::size_t>(axis)];
}

/// What each link's unit velocity does to the TCP.
struct Kinematics::Jacobian {
  Pose tcp;
  std::array<Vector3d, max_joints> angular;
  std::array<Vector3d, max_joints> linear;
};

Kinematics::Kinematics(const Chain& chain, const std::vector<Joint>& joints)
    : flange_(compose({identity_pose.orientation, chain.offsets.back()}, chain.flange)) {
  for (std::size_t i = 0; i < chain.joints.size(); ++i) {
    const bool revolute = joints[chain.joints[i]].type == JointType::revolute;
    links_.push_back({chain.axes[i], chain.offsets[i], chain.joints[i], revolute});
  }
}

// Visits each joint with the twist, about the origin, that its unit velocity causes.
template <typename Visitor>
Pose Kinematics::walk(std::span<const double> position, const Pose& tool,
                      Visitor visit) const noexcept {
  Quaterniond rotation = Quaterniond::Identity();
  Vector3d origin = Vector3d::Zero();
  for (const Link& link : links_) {
    origin += rotation * to_eigen(link.offset);
    const Vector3d axis = rotation * to_eigen(link.axis);
    if (link.revolute) {
      visit(link.joint, axis, origin.cross(axis));
      rotation *= Quaterniond(Eigen::AngleAxisd(position[link.joint], to_eigen(link.axis)));
    } else {
      visit(link.joint, Vector3d::Zero(), axis);
      origin += axis * position[link.joint];
    }
  }
  return compose(from_eigen(rotation, origin), compose(flange_, tool));
}

// Flattened, because at -O2 Eigen's rotations stay calls, which doubles the time.
[[gnu::flatten]] TcpState Kinematics::forward(std::span<const double> position,
                                              std::span<const double> velocity,
                                              const Pose& tool) const noexcept {
  Vector3d angular = Vector3d::Zero();
  Vector3d linear = Vector3d::Zero();
  const Pose tcp =
      walk(position, tool, [&](std::uint32_t joint, const Vector3d& w, const Vector3d& v) {
        angular += w * velocity[joint];
        linear += v * velocity[joint];
      });
  return {tcp, {from_eigen(angular), from_eigen(linear + angular.cross(to_eigen(tcp.position)))}};
}

Pose Kinematics::pose(std::span<const double> position, const Pose& tool) const noexcept {
  return jacobian(position, tool).tcp;
}

Kinematics::Jacobian Kinematics::jacobian(std::span<const double> position,
                                          const Pose& tool) const noexcept {
  Jacobian jacobian;
  std::size_t count = 0;
  jacobian.tcp = walk(position, tool, [&](std::uint32_t, const Vector3d& w, const Vector3d& v) {
    jacobian.angular[count] = w;
    jacobian.linear[count++] = v;
  });
  for (std::size_t i = 0; i < count; ++i) {
    jacobian.linear[i] += jacobian.angular[i].cross(to_eigen(jacobian.tcp.position));
  }
  return jacobian;
}

// Damped least squares, by blocks: the position is met first, and the orientation by the motions
// that leave the position alone. With light damping for both, that is the inverse of the whole.
void Kinematics::add_solution(const Jacobian& jacobian, const Twist& twist, bool turning,
                              std::span<double> velocity) const noexcept {
  const auto damping = [](double size) { return Matrix3d(Matrix3d::Identity() * size * size); };
  Matrix3d linear = damping(position_damping);
  Matrix3d mixed = Matrix3d::Zero();
  for (std::size_t i = 0; i < links_.size(); ++i) {
    linear += jacobian.linear[i] * jacobian.linear[i].transpose();
    mixed += jacobian.angular[i] * jacobian.linear[i].transpose();
  }
  const Matrix3d linear_inverse = linear.inverse();
  const Matrix3d turn_per_shift = mixed * linear_inverse;
  Matrix3d free = damping(holds_orientation() ? position_damping : orientation_damping);
  for (std::size_t i = 0; i < links_.size(); ++i) {
    const Vector3d turn = jacobian.angular[i] - turn_per_shift * jacobian.linear[i];
    free += turn * turn.transpose();
  }

  const Vector3d turn_left = to_eigen(twist.angular) - turn_per_shift * to_eigen(twist.linear);
  const Vector3d angular_weights =
      turning ? Vector3d(free.inverse() * turn_left) : Vector3d::Zero();
  const Vector3d linear_weights =
      linear_inverse * to_eigen(twist.linear) - turn_per_shift.transpose() * angular_weights;
  for (std::size_t i = 0; i < links_.size(); ++i) {
    velocity[links_[i].joint] +=
        jacobian.linear[i].dot(linear_weights) + jacobian.angular[i].dot(angular_weights);
  }
}

void Kinematics::add_inverse(std::span<const double> position, const Twist& twist, const Pose& tool,
                             std::span<double> velocity) const noexcept {
  add_solution(jacobian(position, tool), twist, true, velocity);
}

bool Kinematics::reach(std::span<double> position, const Pose& goal,
                       const Pose& tool) const noexcept {
  constexpr int most_rounds = 8;
  constexpr int turning_rounds = 2;  // for an orientation that comes second
  for (int round = 0;; ++round) {
    const Jacobian here = jacobian(position, tool);
    const Twist left = difference(here.tcp, goal);
    const bool turning = holds_orientation() || round < turning_rounds;
    const double error = length(left.linear) + (turning ? length(left.angular) / 10 : 0);
    if (error < 1e-10 || round == most_rounds) return error < 1e-5;
    add_solution(here, left, turning, position);
  }
}

}  // namespace tactus::core
