#include "core/motion/kinematics.hpp"

#include <array>
#include <cmath>

#include <Eigen/Eigenvalues>
#include <Eigen/Geometry>

namespace tactus::core {
namespace {

using Eigen::Quaterniond;
using Eigen::Vector3d;
using Vector6d = Eigen::Matrix<double, 6, 1>;
using Matrix6d = Eigen::Matrix<double, 6, 6>;

// Singular values below this are damped, so no joint moves faster than 25 times the twist.
constexpr double damping_threshold = 0.04;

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

void Kinematics::add_inverse(std::span<const double> position, const Twist& twist, const Pose& tool,
                             std::span<double> velocity) const noexcept {
  std::array<Vector6d, max_joints> columns;  // of the Jacobian
  std::size_t count = 0;
  const Pose tcp = walk(position, tool, [&](std::uint32_t, const Vector3d& w, const Vector3d& v) {
    columns[count++] << w, v;
  });
  Matrix6d gram = Matrix6d::Zero();
  for (Vector6d& column : std::span(columns).first(count)) {
    column.tail<3>() += column.head<3>().cross(to_eigen(tcp.position));
    gram.noalias() += column * column.transpose();
  }

  Vector6d wanted;
  wanted << to_eigen(twist.angular), to_eigen(twist.linear);
  const Eigen::SelfAdjointEigenSolver<Matrix6d> solver(gram);
  Vector6d weights = Vector6d::Zero();
  for (int i = 0; i < 6; ++i) {
    const Vector6d direction = solver.eigenvectors().col(i);
    weights += direction * direction.dot(wanted) /
               std::max(solver.eigenvalues()[i], damping_threshold * damping_threshold);
  }
  for (std::size_t i = 0; i < count; ++i) velocity[links_[i].joint] += columns[i].dot(weights);
}

}  // namespace tactus::core
