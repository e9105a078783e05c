#include "core/loader/description_check.hpp"

#include <algorithm>
#include <bit>
#include <cctype>
#include <cmath>
#include <set>
#include <utility>

#include <spdlog/fmt/fmt.h>

#include "core/fields/field_check.hpp"
#include "core/loader/catalog.hpp"
#include "core/motion/kinematics.hpp"
#include "core/text/text.hpp"

namespace tactus::core {
namespace {

constexpr std::size_t max_name_bytes = 64;
constexpr std::size_t max_parts = 1024;  // of each kind
constexpr std::size_t max_shared_limits = 16;
constexpr std::size_t max_link_name_bytes = 256;
constexpr double max_delay_s = 10;
constexpr double quickest_effort_rise_s = 0.01;  // from nothing to the limit, by default

[[noreturn]] void reject_part(std::string_view kind, std::string_view name, std::string_view rule) {
  throw PluginError(fmt::format("{} {} {}", kind, quote(name), rule));
}

template <typename Part>
void require(bool holds, std::string_view kind, const Part& part, std::string_view rule) {
  if (!holds) reject_part(kind, part.name, rule);
}

void check_names(const std::vector<std::string>& names, std::string_view kind,
                 std::size_t most = max_parts, std::size_t most_bytes = max_name_bytes) {
  if (names.size() > most) {
    throw PluginError(
        fmt::format("there are {} {}s, and the limit is {}", names.size(), kind, most));
  }
  std::set<std::string_view> seen;
  for (const std::string& name : names) {
    if (name.empty() || name.size() > most_bytes || escape_controls(repair_utf8(name)) != name) {
      reject_part(kind, name,
                  fmt::format("needs a name of 1 to {} bytes of UTF-8, without control characters",
                              most_bytes));
    }
    if (!seen.insert(name).second) reject_part(kind, name, "is declared twice");
  }
}

void check_joint(const Joint& joint) {
  const auto positive = [](double x) { return x >= 1e-9 && x <= 1e12; };
  const auto unset_or_positive = [&](double x) { return x == 0 || positive(x); };
  require(joint.lower < joint.upper, "joint", joint,
          fmt::format("needs lower below upper, but has {} and {}", joint.lower, joint.upper));
  require(positive(joint.velocity) && positive(joint.acceleration), "joint", joint,
          fmt::format("needs finite velocity and acceleration limits above zero, but has {} and {}",
                      joint.velocity, joint.acceleration));
  require(unset_or_positive(joint.reduced_velocity) &&
              unset_or_positive(joint.reduced_acceleration) && unset_or_positive(joint.effort) &&
              unset_or_positive(joint.effort_rate) && unset_or_positive(joint.tolerance),
          "joint", joint, "has a negative or non-finite reduced limit, effort or tolerance");
  require(unset_or_positive(joint.jerk) && unset_or_positive(joint.reduced_jerk), "joint", joint,
          "has a negative or non-finite jerk limit");
  require(std::isfinite(joint.home), "joint", joint, "needs a finite home");
  require(joint.delay_s >= 0 && joint.delay_s <= max_delay_s, "joint", joint,
          "needs a delay_s from 0 to 10");
}

void check_shared_limit(const SharedLimit& limit, const std::vector<Joint>& joints) {
  require(limit.velocity >= 1e-9 && limit.velocity <= 1e12 && limit.weights.size() == joints.size(),
          "shared limit", limit, "needs a finite velocity above zero, and a weight for each joint");
  for (std::size_t i = 0; i < joints.size(); ++i) {
    require(limit.weights[i] == 0 ||
                (std::abs(limit.weights[i]) <= 1e12 && joints[i].takes == Takes::velocity),
            "shared limit", limit,
            "needs finite weights, and none on a joint that takes a position");
  }
}

template <typename Part>
void complete_axis(Vector& axis, std::string_view kind, const Part& part) {
  const double norm = length(axis);
  require(std::abs(norm - 1) < 1e-2, kind, part, "has an axis that is not a unit vector");
  axis = {axis.x / norm, axis.y / norm, axis.z / norm};
}

template <typename Part>
void complete_pose(Pose& pose, std::string_view what, std::string_view kind, const Part& part) {
  const std::optional<Pose> unit = normalised(pose);
  require(unit.has_value(), kind, part,
          fmt::format("needs a finite {} with a unit quaternion", what));
  pose = *unit;
}

template <typename Part>
void check_inertia(const Inertia& of, std::string_view kind, const Part& part) {
  const double all =
      of.mass_kg + length(of.centre) + of.ixx + of.ixy + of.ixz + of.iyy + of.iyz + of.izz;
  require(of.mass_kg >= 0 && std::isfinite(all), kind, part,
          "has a negative mass, or an inertia that is not finite");
}

void complete_link(Link& link, std::size_t index, std::size_t joint_count) {
  require(link.parent >= no_index && std::cmp_less(link.parent, index), "link", link,
          "needs an earlier link for its parent");
  require(link.joint >= no_index && std::cmp_less(link.joint, joint_count), "link", link,
          "is moved by a joint that the robot lacks");
  require(std::isfinite(link.multiplier + link.offset), "link", link,
          "needs a finite multiplier and offset");
  if (link.joint != no_index) complete_axis(link.axis, "link", link);
  complete_pose(link.origin, "origin", "link", link);
  check_inertia(link.inertia, "link", link);
  for (Shape& shape : link.shapes) {
    complete_pose(shape.origin, "origin for each shape,", "link", link);
    require(std::isfinite(length(shape.size)), "link", link,
            "has a shape whose size is not finite");
  }
}

void complete_chain(Chain& chain, std::size_t joint_count) {
  const std::set<std::uint32_t> joints(chain.joints.begin(), chain.joints.end());
  require(!joints.empty() && joints.size() == chain.joints.size() && *joints.rbegin() < joint_count,
          "chain", chain, "needs at least one joint, each of them the robot's and named once");
  for (Vector& axis : chain.axes) complete_axis(axis, "chain", chain);
  for (const Inertia& inertia : chain.inertias) check_inertia(inertia, "chain", chain);
  for (const Vector& offset : chain.offsets) {
    require(std::isfinite(length(offset)), "chain", chain, "has an offset that is not finite");
  }
  complete_pose(chain.flange, "flange pose", "chain", chain);
}

Chain base_chain_of(const std::vector<Joint>& joints) {
  Chain base{.name = "base", .offsets = {Vector{}}, .is_base = true};
  std::set<BaseAxis> seen;
  for (std::uint32_t i = 0; i < joints.size(); ++i) {
    const Joint& joint = joints[i];
    if (joint.base_axis == BaseAxis::none) continue;
    require(i == base.joints.size() && seen.insert(joint.base_axis).second, "joint", joint,
            "is a base joint: those come first, one for each axis");
    std::array<double, 3> axis{};
    axis.at((static_cast<std::size_t>(joint.base_axis) - 1) % 3) = 1;
    base.joints.push_back(i);
    base.axes.push_back(std::bit_cast<Vector>(axis));
    base.offsets.push_back({});
  }
  return base;
}

}  // namespace

bool is_identifier(std::string_view name) {
  const auto is_word = [](unsigned char letter) {
    return std::isalnum(letter) != 0 || letter == '_';
  };
  return !name.empty() && name.size() <= max_name_bytes && std::ranges::all_of(name, is_word) &&
         std::isalpha(name.front()) != 0 && name.back() != '_';
}

void check_fields(const std::vector<Field>& fields, std::string_view kind) {
  check_names(names_of(fields), kind);
  for (const Field& field : fields) {
    require(field.minimum <= field.maximum, kind, field, "has its minimum above its maximum");
    check_fields(field.fields, kind);
    try {
      if (!field.default_value.is_none()) checked(field, field.default_value);
    } catch (const FieldError& error) {
      reject_part(kind, field.name, "has a wrong default: " + error.problem());
    }
  }
}

void fill_in_defaults(Joint& joint) {
  const auto reduced = [](double given, double full) {
    return given > 0 ? std::min(given, full) : full / 4;
  };
  joint.reduced_velocity = reduced(joint.reduced_velocity, joint.velocity);
  joint.reduced_acceleration = reduced(joint.reduced_acceleration, joint.acceleration);
  if (joint.jerk > 0 && (joint.reduced_jerk == 0 || joint.reduced_jerk > joint.jerk)) {
    joint.reduced_jerk = joint.jerk;
  }
  if (joint.effort_rate == 0) joint.effort_rate = joint.effort / quickest_effort_rise_s;
  if (joint.tolerance == 0) joint.tolerance = Joint{}.tolerance;
  joint.home = std::clamp(joint.home, joint.lower, joint.upper);
}

Description complete(Description given) {
  if (given.joints.empty()) throw PluginError("a robot needs at least one joint");
  if (given.takes_effort && !given.measures_effort)
    throw PluginError("a robot that takes effort must report it too, if only what it last applied");
  check_names(names_of(given.joints), "joint", max_joints);
  for (Joint& joint : given.joints) {
    check_joint(joint);
    require(!given.takes_effort || joint.effort > 0, "joint", joint,
            "needs an effort limit, since the robot takes effort");
    fill_in_defaults(joint);
  }

  check_names(names_of(given.shared_limits), "shared limit", max_shared_limits);
  for (const SharedLimit& limit : given.shared_limits) check_shared_limit(limit, given.joints);

  for (Chain& chain : given.chains) complete_chain(chain, given.joints.size());
  if (Chain base = base_chain_of(given.joints); !base.joints.empty()) {
    given.chains.insert(given.chains.begin(), std::move(base));
  }
  check_names(names_of(given.chains), "chain", max_chains);

  check_names(names_of(given.links), "link", max_links, max_link_name_bytes);
  for (std::size_t i = 0; i < given.links.size(); ++i)
    complete_link(given.links[i], i, given.joints.size());
  const std::optional<Pose> origin = normalised(given.origin);
  if (!origin) throw PluginError("the robot needs a finite origin with a unit quaternion");
  given.origin = *origin;

  check_names(names_of(given.signals), "signal");
  for (const Signal& signal : given.signals) {
    require(
        signal.length > 0 && signal.length <= max_list_items && signal.minimum <= signal.maximum,
        "signal", signal, "needs a length from 1 to 4096, and its minimum below its maximum");
    check_names(signal.element_names, "signal element", max_list_items);
  }
  check_fields(given.parameters, "parameter");
  check_names(names_of(given.actions), "action");
  for (const Action& action : given.actions) check_fields(action.arguments, "argument");
  check_names(names_of(given.events), "event");
  for (const Event& event : given.events) check_fields(event.data, "event field");
  return given;
}

}  // namespace tactus::core
