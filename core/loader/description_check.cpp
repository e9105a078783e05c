#include "core/loader/description_check.hpp"

#include <algorithm>
#include <bit>
#include <cctype>
#include <cmath>
#include <set>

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
constexpr double max_delay_s = 10;

template <typename Part>
void require(bool holds, std::string_view kind, const Part& part, std::string_view rule) {
  if (!holds) throw PluginError(fmt::format("{} {} {}", kind, quote(part.name), rule));
}

template <typename Part>
void check_names(const std::vector<Part>& parts, std::string_view kind,
                 std::size_t most = max_parts) {
  if (parts.size() > most) {
    throw PluginError(
        fmt::format("there are {} {}s, and the limit is {}", parts.size(), kind, most));
  }
  std::set<std::string_view> seen;
  for (const Part& part : parts) {
    const bool plain = escape_controls(repair_utf8(part.name)) == part.name;
    require(plain && !part.name.empty() && part.name.size() <= max_name_bytes, kind, part,
            "needs a name of 1 to 64 bytes of UTF-8, without control characters");
    require(seen.insert(part.name).second, kind, part, "is declared twice");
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
              unset_or_positive(joint.tolerance),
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

void complete_chain(Chain& chain, std::size_t joint_count) {
  const auto length = [](const Vector& v) { return std::hypot(v.x, v.y, v.z); };
  const std::set<std::uint32_t> joints(chain.joints.begin(), chain.joints.end());
  require(!joints.empty() && joints.size() == chain.joints.size() && *joints.rbegin() < joint_count,
          "chain", chain, "needs at least one joint, each of them the robot's and named once");
  for (Vector& axis : chain.axes) {
    const double norm = length(axis);
    require(std::abs(norm - 1) < 1e-2, "chain", chain, "has an axis that is not a unit vector");
    axis = {axis.x / norm, axis.y / norm, axis.z / norm};
  }
  for (const Vector& offset : chain.offsets) {
    require(std::isfinite(length(offset)), "chain", chain, "has an offset that is not finite");
  }
  const std::optional<Pose> flange = normalised(chain.flange);
  require(flange.has_value(), "chain", chain, "needs a finite flange pose with a unit quaternion");
  chain.flange = *flange;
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
  check_names(fields, kind);
  for (const Field& field : fields) {
    require(field.minimum <= field.maximum, kind, field, "has its minimum above its maximum");
    check_fields(field.fields, kind);
    try {
      if (!field.default_value.is_none()) checked(field, field.default_value);
    } catch (const FieldError& error) {
      require(false, kind, field, "has a wrong default: " + error.problem());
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
  if (joint.tolerance == 0) joint.tolerance = Joint{}.tolerance;
  joint.home = std::clamp(joint.home, joint.lower, joint.upper);
}

Description complete(Description given) {
  if (given.joints.empty()) throw PluginError("a robot needs at least one joint");
  check_names(given.joints, "joint", max_joints);
  for (Joint& joint : given.joints) {
    check_joint(joint);
    fill_in_defaults(joint);
  }

  check_names(given.shared_limits, "shared limit", max_shared_limits);
  for (const SharedLimit& limit : given.shared_limits) check_shared_limit(limit, given.joints);

  for (Chain& chain : given.chains) complete_chain(chain, given.joints.size());
  if (Chain base = base_chain_of(given.joints); !base.joints.empty()) {
    given.chains.insert(given.chains.begin(), std::move(base));
  }
  check_names(given.chains, "chain", max_chains);

  check_names(given.signals, "signal");
  for (const Signal& signal : given.signals) {
    require(
        signal.length > 0 && signal.length <= max_list_items && signal.minimum <= signal.maximum,
        "signal", signal, "needs a length from 1 to 4096, and its minimum below its maximum");
  }
  check_fields(given.parameters, "parameter");
  check_names(given.actions, "action");
  for (const Action& action : given.actions) check_fields(action.arguments, "argument");
  check_names(given.events, "event");
  for (const Event& event : given.events) check_fields(event.data, "event field");
  return given;
}

}  // namespace tactus::core
