#include "frames.hpp"

#include <tactus/links.hpp>

#include <algorithm>

#include "translate.hpp"

namespace tactus::ros2 {
namespace {

Pose inverse_of(const Pose& pose) {
  const Quaternion back = geometry::inverse(pose.orientation);
  return {back, geometry::rotated(back, geometry::scaled(pose.position, -1))};
}

bool is_robots_frame(const Link& link) {
  const auto& [turn, place] = link.origin;
  return link.joint == no_index && std::abs(turn.w) == 1 && geometry::dot(place, place) == 0;
}

/// tf2 and URDF both need a single root.
std::vector<Link> rooted(std::vector<Link> links) {
  if (std::ranges::count(links, no_index, &Link::parent) == 1 && is_robots_frame(links.front()))
    return links;
  Link root{"base_link"};
  while (index_of(links, root.name)) root.name += "_";
  for (Link& link : links) link.parent = link.parent == no_index ? 0 : link.parent + 1;
  links.insert(links.begin(), std::move(root));
  return links;
}

}  // namespace

Frames::Frames(const Description& robot, const std::string& prefix, std::string world_frame)
    : links_(rooted(links_of(robot))), world_frame_(std::move(world_frame)), origin_(robot.origin) {
  for (Link& link : links_) {
    if (link.joint_name.empty()) link.joint_name = link.name + "_joint";
    link.name = prefix + link.name;
  }
  const auto unused = [this](std::string name) {
    while (std::ranges::count(names(), name) > 0) name += "_";
    return name;
  };
  if (has_base(robot)) odom_frame_ = unused(prefix + "odom");
  for (const Chain& chain : robot.chains)
    tcp_frames_.push_back(chain.is_base ? "" : unused(prefix + chain.name + "_tcp"));
  // A base's odometry frame is for localisation to place. A URDF may have the world as a link.
  if (has_base(robot) || index_of(links_, world_frame_)) world_frame_.clear();
}

std::vector<std::string> Frames::names() const {
  std::vector<std::string> names = tcp_frames_;
  names.push_back(odom_frame_);
  for (const Link& link : links_) names.push_back(link.name);
  std::erase(names, "");
  return names;
}

Transform Frames::odometry(const RobotState& state, const Pose& tool) const {
  return {odom_frame_, links_.front().name,
          geometry::composed(state.kin_chain_tcp.at(0), inverse_of(tool))};
}

std::vector<Transform> Frames::transforms(const RobotState& state) const {
  const std::string& root = links_.front().name;
  std::vector<Transform> transforms;
  if (!world_frame_.empty()) transforms.push_back({world_frame_, root, origin_});
  for (const Link& link : links_) {
    if (link.parent == no_index) continue;
    transforms.push_back({links_[static_cast<std::size_t>(link.parent)].name, link.name,
                          pose_in_parent(link, state.joint_position.data())});
  }
  for (std::size_t chain = 0; chain < tcp_frames_.size(); ++chain) {
    if (!tcp_frames_[chain].empty())
      transforms.push_back({root, tcp_frames_[chain], state.kin_chain_tcp.at(chain)});
  }
  return transforms;
}

}  // namespace tactus::ros2
