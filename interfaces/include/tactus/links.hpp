// Where a robot's links are, and what holding them against gravity takes.
#pragma once

#include <tactus/description.hpp>

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

namespace tactus {

inline constexpr double gravity_m_s2 = 9.81;

namespace geometry {

inline Vector sum(const Vector& a, const Vector& b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
inline Vector scaled(const Vector& v, double by) { return {v.x * by, v.y * by, v.z * by}; }
inline double dot(const Vector& a, const Vector& b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
inline Vector cross(const Vector& a, const Vector& b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

inline Quaternion inverse(const Quaternion& q) { return {q.w, -q.x, -q.y, -q.z}; }

inline Vector rotated(const Quaternion& by, const Vector& v) {
  const Vector axis{by.x, by.y, by.z};
  const Vector twice = scaled(cross(axis, v), 2);
  return sum(v, sum(scaled(twice, by.w), cross(axis, twice)));
}

inline Quaternion product(const Quaternion& a, const Quaternion& b) {
  return {
      a.w * b.w - a.x * b.x - a.y * b.y - a.z * b.z, a.w * b.x + a.x * b.w + a.y * b.z - a.z * b.y,
      a.w * b.y - a.x * b.z + a.y * b.w + a.z * b.x, a.w * b.z + a.x * b.y - a.y * b.x + a.z * b.w};
}

/// `inner` is given in the frame `outer`.
inline Pose composed(const Pose& outer, const Pose& inner) {
  return {product(outer.orientation, inner.orientation),
          sum(outer.position, rotated(outer.orientation, inner.position))};
}

}  // namespace geometry

/// A moving link's angle or travel, from the positions of all the robot's joints.
inline double displacement_of(const Link& link, const double* position) {
  return position[link.joint] * link.multiplier + link.offset;
}

inline Pose pose_in_parent(const Link& link, const double* position) {
  if (link.joint == no_index) return link.origin;
  const double displacement = displacement_of(link, position);
  Pose moved = identity_pose;
  if (link.joint_type == JointType::prismatic) {
    moved.position = geometry::scaled(link.axis, displacement);
  } else {
    const Vector half = geometry::scaled(link.axis, std::sin(displacement / 2));
    moved.orientation = {std::cos(displacement / 2), half.x, half.y, half.z};
  }
  return geometry::composed(link.origin, moved);
}

namespace detail {

/// The item for a chain's link that `step` joints have moved, from a list with or without one for
/// the fixed link.
template <typename Item>
Item item_after(const std::vector<Item>& items, const Chain& chain, std::size_t step) {
  const std::size_t lacking = items.size() > chain.joints.size() ? 0 : 1;
  return step >= lacking && step - lacking < items.size() ? items[step - lacking] : Item{};
}

inline void add_links_of(const Chain& chain, const Description& robot, std::vector<Link>& links) {
  const auto free_name = [&](const std::string& given, std::string made) {
    if (!given.empty() && !index_of(links, given)) return given;
    while (index_of(links, made)) made += "_";
    return made;
  };
  std::int32_t parent = 0;
  for (std::size_t step = 0; step < chain.joints.size(); ++step) {
    const Joint& joint = robot.joints[chain.joints[step]];
    // Chains may begin with the same joints, as two arms do on one torso.
    const auto shared = std::find_if(links.begin(), links.end(), [&](const Link& link) {
      return link.joint == static_cast<std::int32_t>(chain.joints[step]);
    });
    if (shared != links.end()) {
      parent = static_cast<std::int32_t>(shared - links.begin());
      continue;
    }
    Link link{free_name(item_after(chain.link_names, chain, step + 1), joint.name + "_link"),
              parent, joint.name};
    link.origin.position = chain.offsets[step];
    link.joint = static_cast<std::int32_t>(chain.joints[step]);
    link.joint_type = joint.type;
    link.axis = chain.axes[step];
    link.inertia = item_after(chain.inertias, chain, step + 1);
    parent = static_cast<std::int32_t>(links.size());
    links.push_back(std::move(link));
  }
  Link flange{free_name(chain.flange_name, chain.name + "_flange"), parent};
  flange.joint_name = flange.name + "_joint";
  flange.origin =
      geometry::composed({identity_pose.orientation, chain.offsets.back()}, chain.flange);
  links.push_back(std::move(flange));
}

}  // namespace detail

/// The links that the robot declares. Failing those, a fixed link with the robot's chains on it,
/// each ending in its flange. A mobile base moves the robot's frame, and so moves no link.
inline std::vector<Link> links_of(const Description& robot) {
  if (!robot.links.empty()) return robot.links;
  std::vector<Link> links{{"base_link"}};
  for (const Chain& chain : robot.chains) {
    if (chain.is_base) continue;
    const std::string fixed_name = detail::item_after(chain.link_names, chain, 0);
    if (links.size() == 1 && !fixed_name.empty()) links[0].name = fixed_name;
    detail::add_links_of(chain, robot, links);
  }
  return links;
}

/// Only its constructor allocates. `position` holds all of the robot's joints.
class LinkTree {
 public:
  explicit LinkTree(const Description& robot)
      : links_(links_of(robot)),
        poses_(links_.size()),
        loads_(links_.size()),
        joint_count_(robot.joints.size()),
        up_(geometry::rotated(geometry::inverse(robot.origin.orientation), {0, 0, gravity_m_s2})) {}

  const std::vector<Link>& links() const { return links_; }

  /// By link, in the robot's frame. Valid until the next call.
  const std::vector<Pose>& poses(const double* position) noexcept {
    for (std::size_t i = 0; i < links_.size(); ++i) {
      poses_[i] = pose_in_parent(links_[i], position);
      if (links_[i].parent != no_index)
        poses_[i] = geometry::composed(poses_[parent_of(i)], poses_[i]);
    }
    return poses_;
  }

  /// Sets each joint's effort to that which holds the robot still.
  void gravity_effort(const double* position, double* effort) noexcept {
    using namespace geometry;
    poses(position);
    std::fill_n(effort, joint_count_, 0.0);
    std::fill(loads_.begin(), loads_.end(), Load{});
    for (std::size_t i = links_.size(); i-- > 0;) {
      const Link& link = links_[i];
      const Pose& pose = poses_[i];
      const Vector centre = sum(pose.position, rotated(pose.orientation, link.inertia.centre));
      Load& load = loads_[i];
      load.add({link.inertia.mass_kg, scaled(centre, link.inertia.mass_kg)});
      if (link.parent != no_index) loads_[parent_of(i)].add(load);
      if (link.joint == no_index) continue;
      const Vector lever = sum(load.moment_kg_m, scaled(pose.position, -load.mass_kg));
      const Vector held =
          link.joint_type == JointType::prismatic ? scaled(up_, load.mass_kg) : cross(lever, up_);
      effort[link.joint] += link.multiplier * dot(rotated(pose.orientation, link.axis), held);
    }
  }

 private:
  /// A link together with all that hangs on it.
  struct Load {
    double mass_kg = 0;
    Vector moment_kg_m{};

    void add(const Load& other) {
      mass_kg += other.mass_kg;
      moment_kg_m = geometry::sum(moment_kg_m, other.moment_kg_m);
    }
  };

  std::size_t parent_of(std::size_t link) const {
    return static_cast<std::size_t>(links_[link].parent);
  }

  std::vector<Link> links_;
  std::vector<Pose> poses_;
  std::vector<Load> loads_;
  std::size_t joint_count_;
  Vector up_;
};

}  // namespace tactus
