#include "link_chains.hpp"

#include <tactus/links.hpp>

#include <algorithm>
#include <array>
#include <stdexcept>
#include <string_view>
#include <tuple>
#include <utility>

#include <tactus/support/inertia.hpp>
#include <tactus/support/name_list.hpp>

namespace tactus::support {
namespace {

constexpr std::size_t max_chain_name_bytes = 64;

// How the names of tool frames customarily end, the most telling first.
constexpr std::array<std::string_view, 7> tool_frame_endings{
    "tcp", "tool0", "tool_link", "gripper_frame_link", "ee_link", "end_effector_link", "flange"};

std::size_t tool_rank(std::string_view name) {
  const auto ends_it = [&](std::string_view ending) { return name.ends_with(ending); };
  return static_cast<std::size_t>(std::ranges::find_if(tool_frame_endings, ends_it) -
                                  tool_frame_endings.begin());
}

bool is_tool_frame(const Link& link) { return tool_rank(link.name) < tool_frame_endings.size(); }

class ChainFinder {
 public:
  explicit ChainFinder(const Description& robot) : links_(robot.links) {
    const std::vector<double> zeros(robot.joints.size());
    poses_ = LinkTree(robot).poses(zeros.data());
    for (std::size_t i = 0; i < links_.size(); ++i) {
      const Link& link = links_[i];
      Place place = link.parent == no_index ? Place{} : places_[link.parent];
      if (link.joint != no_index) {
        if (!place.mimic && link.joint_name != robot.joints[link.joint].name) place.mimic = i;
        place.moving.push_back(i);
      }
      places_.push_back(std::move(place));
    }
  }

  std::size_t tip_named(const std::string& name) const {
    const auto tip = index_of(links_, name);
    const std::string named = "`tips` names the link '" + name + "', ";
    if (!tip) {
      throw std::runtime_error(named + "which it lacks; its branches end at " +
                               name_list(names_of(branch_tips())));
    }
    if (places_[*tip].moving.empty()) throw std::runtime_error(named + "which no joint moves");
    if (const auto mimic = places_[*tip].mimic) {
      throw std::runtime_error(named + "which lies beyond the mimic joint '" +
                               links_[*mimic].joint_name + "'; a chain must end before that");
    }
    return *tip;
  }

  /// Tool frames first, then the longer branches, and then the earlier ones.
  std::vector<std::size_t> branch_tips() const {
    std::vector<std::size_t> tips;
    for (std::size_t i = 0; i < links_.size(); ++i) {
      if (links_[i].joint == no_index || places_[i].mimic) continue;
      const std::size_t tip = tip_fixed_to(i);
      if (is_tool_frame(links_[tip]) || !carries_joints(i)) tips.push_back(tip);
    }
    std::ranges::sort(tips, std::greater{}, [&](std::size_t tip) {
      return std::tuple(is_tool_frame(links_[tip]), places_[tip].moving.size(),
                        links_.size() - tip);
    });
    return tips;
  }

  /// Those that can be commanded, but that no chain can reach.
  std::vector<std::string> joints_beyond_mimics(const std::vector<Joint>& joints) const {
    std::vector<std::string> names;
    for (std::size_t i = 0; i < links_.size(); ++i) {
      if (places_[i].mimic && index_of(joints, links_[i].joint_name))
        names.push_back(links_[i].joint_name);
    }
    return names;
  }

  std::vector<std::string> names_of(const std::vector<std::size_t>& indices) const {
    std::vector<std::string> names;
    names.reserve(indices.size());
    for (const std::size_t i : indices) names.push_back(links_[i].name);
    return names;
  }

  Chain chain_to(std::size_t tip) const {
    Chain chain{.name = links_[tip].name,
                .flange = {poses_[tip].orientation, {}},
                .flange_name = links_[tip].name,
                .link_names = {links_.front().name},
                .inertias = {inertia_of({}, {})}};
    Vector previous{};
    const auto reach = [&](std::size_t link) {
      chain.offsets.push_back(geometry::sum(poses_[link].position, geometry::scaled(previous, -1)));
      previous = poses_[link].position;
    };
    for (const std::size_t i : places_[tip].moving) {
      reach(i);
      chain.joints.push_back(static_cast<std::uint32_t>(links_[i].joint));
      chain.axes.push_back(geometry::rotated(poses_[i].orientation, links_[i].axis));
      chain.link_names.push_back(links_[i].name);
      chain.inertias.push_back(inertia_of(places_[i].moving, previous));
    }
    reach(tip);
    return chain;
  }

 private:
  /// What lies between the root and a link. Links that are fixed to each other have the same.
  struct Place {
    std::vector<std::size_t> moving;   // the links that have joints, from the root outwards
    std::optional<std::size_t> mimic;  // the first of them whose joint is a mimic
  };

  bool carries_joints(std::size_t link) const {
    return std::ranges::any_of(places_, [&](const Place& place) {
      return !place.mimic && place.moving.size() > 1 && *(place.moving.end() - 2) == link;
    });
  }

  /// The tool frame that is fixed to a moving link or else, up to any fork, the last such link.
  std::size_t tip_fixed_to(std::size_t moving) const {
    std::size_t tool = moving;
    std::size_t last = moving;
    for (std::size_t i = moving + 1; i < links_.size(); ++i) {
      if (places_[i].moving != places_[moving].moving) continue;
      if (tool_rank(links_[i].name) < tool_rank(links_[tool].name)) tool = i;
      const std::int32_t parent = links_[i].parent;
      if (std::cmp_equal(parent, last) && std::ranges::count(links_, parent, &Link::parent) == 1)
        last = i;
    }
    return is_tool_frame(links_[tool]) ? tool : last;
  }

  /// Of all the links that just those joints move, in a frame parallel to the robot's.
  Inertia inertia_of(const std::vector<std::size_t>& moving, const Vector& origin) const {
    Inertia all{};
    for (std::size_t i = 0; i < links_.size(); ++i) {
      if (places_[i].moving != moving) continue;
      const Vector position = geometry::sum(poses_[i].position, geometry::scaled(origin, -1));
      all = joined(all, moved(links_[i].inertia, {poses_[i].orientation, position}));
    }
    return all;
  }

  const std::vector<Link>& links_;
  std::vector<Pose> poses_;  // with every joint at zero
  std::vector<Place> places_;
};

}  // namespace

void add_chains(ModelFile& model, const std::vector<std::string>& tips) {
  Description& robot = model.description;
  const ChainFinder finder(robot);
  const std::string limit = "a robot has at most " + std::to_string(max_chains) + " chains";
  if (tips.size() > max_chains) throw std::runtime_error("`tips` names too many links: " + limit);
  std::vector<std::size_t> ends;
  for (const std::string& name : tips) {
    if (std::ranges::count(tips, name) > 1)
      throw std::runtime_error("`tips` names the link '" + name + "' twice");
    ends.push_back(finder.tip_named(name));
  }
  if (tips.empty()) {
    ends = finder.branch_tips();
    if (ends.size() > max_chains) {
      model.warnings.push_back(limit + ", so none leads to " +
                               name_list(finder.names_of({ends.begin() + max_chains, ends.end()})) +
                               "; choose others with `tips`");
      ends.resize(max_chains);
    }
    if (const auto beyond = finder.joints_beyond_mimics(robot.joints); !beyond.empty()) {
      model.warnings.push_back("a chain ends before a mimic joint, so none holds " +
                               name_list(beyond));
    }
  }
  for (const std::size_t tip : ends) {
    Chain& chain = robot.chains.emplace_back(finder.chain_to(tip));
    if (chain.name.size() > max_chain_name_bytes)
      chain.name = "chain_" + std::to_string(robot.chains.size() - 1);
  }
}

}  // namespace tactus::support
