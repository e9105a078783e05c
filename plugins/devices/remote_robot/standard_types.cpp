#include "standard_types.hpp"

#include <boost/locale/encoding_utf.hpp>

#include <algorithm>
#include <cstring>

namespace tactus::remote {
namespace {

namespace joints = standard::robotics::joints;

constexpr std::size_t max_text_bytes = 256;
constexpr std::uint32_t max_signal_length = 4096;

/// A remote can send any number for an enum, and reading one out of its range is undefined.
template <typename Enum>
std::int32_t number_of(const Enum& sent) {
  static_assert(sizeof(Enum) == sizeof(std::int32_t));
  std::int32_t number = 0;
  std::memcpy(&number, &sent, sizeof number);
  return number;
}

/// Drops what is not UTF-8, such as a character that the length limit has cut in two.
std::string clean_text(const std::string& text) {
  return boost::locale::conv::utf_to_utf<char>(
      text.substr(0, std::min(text.find('\0'), max_text_bytes)));
}

std::string name_of(const standard::identifier::IdentifierPtr& identifier) {
  return identifier ? clean_text(identifier->name) : "";
}

template <typename Item, typename Use>
void for_each_in(const boost::intrusive_ptr<Item>& items, const Use& use) {
  if (items) std::for_each(items->begin(), items->end(), use);
}

/// A named array's iterators do not compile.
template <typename Item, typename Use>
void for_each_in(const boost::intrusive_ptr<rr::RRNamedArray<Item>>& items, const Use& use) {
  for (std::size_t i = 0; items && i < items->size(); ++i) use((*items)[i]);
}

Vector vector_from(const standard::geometry::Vector3& v) { return {v.a[0], v.a[1], v.a[2]}; }

Pose pose_from(const standard::geometry::Pose& pose) {
  const auto& a = pose.a;
  const bool unset = a[0] == 0 && a[1] == 0 && a[2] == 0 && a[3] == 0;
  return {{unset ? 1 : a[0], a[1], a[2], a[3]}, {a[4], a[5], a[6]}};
}

Joint joint_from(const joints::JointInfoPtr& info, std::size_t number) {
  Joint joint{info ? name_of(info->joint_identifier) : ""};
  if (joint.name.empty()) joint.name = "joint_" + std::to_string(number + 1);
  const auto refusal = [&](const std::string& why) {
    return std::runtime_error("its joint '" + joint.name + "' " + why);
  };
  if (!info || !info->joint_limits) throw refusal("has no limits");
  const std::int32_t type = number_of(info->joint_type);
  if (type < joints::JointType::unknown || type > joints::JointType::wheel) {
    throw refusal("is neither revolute nor prismatic");
  }
  const bool slides = type == joints::JointType::prismatic;
  joint.type = slides ? JointType::prismatic : JointType::revolute;
  // With other units, nothing says whether the limits and the states are in those or in SI.
  const std::int32_t units = number_of(info->default_units);
  if (units != joints::JointPositionUnits::implicit &&
      units != (slides ? joints::JointPositionUnits::meter : joints::JointPositionUnits::radian)) {
    throw refusal("has default_units that are not SI");
  }
  const joints::JointLimits& limits = *info->joint_limits;
  const bool endless = type == joints::JointType::continuous || type == joints::JointType::wheel;
  if (!endless || limits.lower != 0 || limits.upper != 0) {
    joint.lower = limits.lower;
    joint.upper = limits.upper;
  }
  joint.home = limits.home;
  joint.velocity = limits.velocity;
  joint.acceleration = limits.acceleration;
  joint.jerk = limits.jerk;
  joint.effort = limits.effort;
  joint.reduced_velocity = limits.reduced_velocity;
  joint.reduced_acceleration = limits.reduced_acceleration;
  joint.reduced_jerk = limits.reduced_jerk;
  return joint;
}

Chain chain_from(const robot::RobotKinChainInfo& info, std::size_t number) {
  Chain chain{name_of(info.kin_chain_identifier)};
  if (chain.name.empty()) chain.name = "chain_" + std::to_string(number);
  for_each_in(info.joint_numbers, [&](std::uint32_t joint) { chain.joints.push_back(joint); });
  for_each_in(info.H, [&](const auto& axis) { chain.axes.push_back(vector_from(axis)); });
  for_each_in(info.P, [&](const auto& offset) { chain.offsets.push_back(vector_from(offset)); });
  if (chain.axes.size() != chain.joints.size() || chain.offsets.size() != chain.joints.size() + 1) {
    throw std::runtime_error("its chain '" + chain.name +
                             "' needs an axis for each joint, and one more offset");
  }
  chain.flange = pose_from(info.flange_pose);
  chain.flange_name = name_of(info.flange_identifier);
  for_each_in(info.link_identifiers,
              [&](const auto& link) { chain.link_names.push_back(name_of(link)); });
  for_each_in(info.link_inertias, [&](const standard::geometry::SpatialInertia& inertia) {
    const auto& a = inertia.a;
    chain.inertias.push_back({a[0], {a[1], a[2], a[3]}, a[4], a[5], a[6], a[7], a[8], a[9]});
  });
  return chain;
}

std::uint32_t length_of(const standard::signal::SignalInfo& info) {
  if (info.data_type && info.data_type->array_len && info.data_type->array_len->size() == 1) {
    const std::uint32_t length = (*info.data_type->array_len)[0];
    if (length > 0) return std::min(length, max_signal_length);
  }
  switch (number_of(info.signal_type)) {
    case standard::signal::SignalType::vector3: return 3;
    case standard::signal::SignalType::vector6:
    case standard::signal::SignalType::wrench: return 6;
    case standard::signal::SignalType::pose:
    case standard::signal::SignalType::transform: return 7;
    default: return 1;
  }
}

Signal signal_from(const standard::signal::SignalInfo& info) {
  Signal signal{name_of(info.signal_identifier), clean_text(info.user_description)};
  if (info.units && !info.units->empty() && info.units->front()) {
    signal.unit = clean_text(info.units->front()->display_units);
  }
  signal.length = length_of(info);
  signal.writable = number_of(info.access_level) != standard::signal::SignalAccessLevel::readonly;
  return signal;
}

void add_device(const standard::device::DeviceInfo& device, Description& description) {
  description.device_name = name_of(device.device);
  description.manufacturer = name_of(device.manufacturer);
  description.model = name_of(device.model);
  description.serial_number = clean_text(device.serial_number);
  if (device.device_origin_pose) description.origin = pose_from(device.device_origin_pose->pose);
}

}  // namespace

Profile profile_from(const robot::RobotInfoPtr& info) {
  const std::size_t count = info && info->joint_info ? info->joint_info->size() : 0;
  if (count == 0 || count > max_joints) {
    throw std::runtime_error("it has " + std::to_string(count) + " joints; expected 1 to " +
                             std::to_string(max_joints));
  }
  Profile profile;
  Description& description = profile.description;
  if (info->device_info) add_device(*info->device_info, description);
  for (const auto& joint : *info->joint_info) {
    description.joints.push_back(joint_from(joint, description.joints.size()));
  }
  for_each_in(info->chains, [&](const auto& chain) {
    if (chain) description.chains.push_back(chain_from(*chain, description.chains.size()));
  });
  for_each_in(info->signal_info, [&](const auto& signal) {
    if (signal) description.signals.push_back(signal_from(*signal));
  });
  const std::int32_t type = number_of(info->robot_type);
  if (type == robot::RobotTypeCode::differential_drive || type == robot::RobotTypeCode::planar ||
      type == robot::RobotTypeCode::floating) {
    recognise_base(description);
  }
  const auto offers = [&](std::uint32_t bit) { return (info->robot_capabilities & bit) != 0; };
  profile.offers_position = offers(robot::RobotCapabilities::position_command);
  profile.offers_velocity = offers(robot::RobotCapabilities::velocity_command);
  profile.offers_homing = offers(robot::RobotCapabilities::homing_command);
  return profile;
}

State state_from(const robot::RobotState& state) {
  State result;
  result.seqno = state.seqno;
  result.taken_s = static_cast<double>(state.ts.a[0]) * 1e-6;
  result.arrived = Clock::now();
  const std::int32_t mode = number_of(state.command_mode);
  if (mode >= robot::RobotCommandMode::halt && mode <= robot::RobotCommandMode::homing) {
    result.mode = static_cast<CommandMode>(mode);
  }
  result.flags = state.robot_state_flags;
  result.position = numbers_from(state.joint_position);
  result.velocity = numbers_from(state.joint_velocity);
  result.effort = numbers_from(state.joint_effort);
  if (state.kin_chain_tcp && state.kin_chain_tcp->size() > 0) {
    result.first_tcp = pose_from((*state.kin_chain_tcp)[0]);
  }
  return result;
}

std::vector<double> numbers_from(const Doubles& array) {
  if (!array) return {};
  return {array->begin(), array->end()};
}

std::string text_from(const ErrorList& errors) {
  std::string text;
  for_each_in(errors, [&](const auto& error) {
    if (error) text += (text.empty() ? "" : "; ") + error->message;
  });
  return clean_text(text);
}

}  // namespace tactus::remote
