#include "descriptions.hpp"

#include <RobotRaconteurCompanion/Util/IdentifierUtil.h>
#include <boost/asio/ip/host_name.hpp>
#include <boost/uuid/name_generator_sha1.hpp>

#include <algorithm>
#include <cmath>

#include "values.hpp"

namespace tactus::raconteur {
namespace {

standard::robotics::joints::JointInfoPtr joint_info_of(const Joint& joint) {
  namespace joints = standard::robotics::joints;
  auto limits = make<joints::JointLimits>();
  limits->lower = joint.lower;
  limits->upper = joint.upper;
  limits->home = joint.home;
  limits->velocity = joint.velocity;
  limits->acceleration = joint.acceleration;
  limits->jerk = joint.jerk;
  limits->effort = joint.effort;
  limits->reduced_velocity = joint.reduced_velocity;
  limits->reduced_acceleration = joint.reduced_acceleration;
  limits->reduced_jerk = joint.reduced_jerk;
  auto info = make<joints::JointInfo>();
  info->joint_identifier = identifier(joint.name);
  info->joint_type = joint.type == JointType::prismatic ? joints::JointType::prismatic
                                                        : joints::JointType::revolute;
  info->joint_limits = limits;
  info->default_units = position_unit_of(joint);
  info->default_effort_units = effort_unit_of(joint);
  return info;
}

robot::RobotKinChainInfoPtr chain_info_of(const Chain& chain) {
  auto info = make<robot::RobotKinChainInfo>();
  info->kin_chain_identifier = identifier(chain.name);
  info->H = named_array_of(chain.axes);
  info->P = named_array_of(chain.offsets);
  info->link_inertias = named_array_of(chain.inertias);
  if (!chain.link_names.empty()) info->link_identifiers = list_of(chain.link_names, identifier);
  info->joint_numbers = rr::VectorToRRArray<std::uint32_t>(chain.joints);
  info->flange_pose = to_rr(chain.flange);
  info->flange_identifier =
      identifier(chain.flange_name.empty() ? chain.name + "_flange" : chain.flange_name);
  if (chain.is_base) info->description = "The mobile base: its pose comes from odometry";
  return info;
}

List<standard::units::SIUnit> units_of(const std::string& name) {
  auto units = rr::AllocateEmptyRRList<standard::units::SIUnit>();
  if (name.empty()) return units;
  units->push_back(make<standard::units::SIUnit>());
  units->back()->display_units = name;
  return units;
}

rr::RRValuePtr bound_of(double bound) {
  return std::isfinite(bound) ? varvalue_of(bound) : nullptr;
}

standard::datatype::DataTypePtr data_type_of(Field::Type type, std::uint32_t length) {
  namespace datatype = standard::datatype;
  auto data = make<datatype::DataType>();
  data->array_len = rr::AllocateRRArray<std::uint32_t>(0);
  switch (type) {
    case Field::Type::boolean: data->type_code = datatype::DataTypeCode::bool_c; break;
    case Field::Type::integer: data->type_code = datatype::DataTypeCode::int64_c; break;
    case Field::Type::number: data->type_code = datatype::DataTypeCode::double_c; break;
    case Field::Type::text:
    case Field::Type::path: data->type_code = datatype::DataTypeCode::string_c; break;
    case Field::Type::numbers:
      data->type_code = datatype::DataTypeCode::double_c;
      data->array_type_code = datatype::ArrayTypeCode::array_c;
      data->array_var_len = length == 0 ? 1 : 0;
      data->array_len = rr::ScalarToRRArray(length);
      break;
    case Field::Type::texts:
    case Field::Type::records:
      data->type_code = datatype::DataTypeCode::varvalue_c;
      data->container_type_code = datatype::ContainerTypeCode::list_c;
      break;
  }
  return data;
}

standard::signal::SignalInfoPtr signal_info_of(const Signal& signal) {
  namespace type = standard::signal::SignalType;
  namespace access = standard::signal::SignalAccessLevel;
  auto info = make<standard::signal::SignalInfo>();
  info->signal_identifier = identifier(signal.name);
  info->units = units_of(signal.unit);
  info->data_type = data_type_of(Field::Type::numbers, signal.length);
  info->signal_type = signal.length == 1 ? type::analog : type::analog_port;
  info->access_level = signal.writable ? access::all : access::readonly;
  info->address = rr::AllocateRRArray<std::uint32_t>(0);
  info->user_description = signal.meaning;
  info->min_value = bound_of(signal.minimum);
  info->max_value = bound_of(signal.maximum);
  return info;
}

standard::param::ParameterInfoPtr parameter_info_of(const Field& field) {
  auto info = make<standard::param::ParameterInfo>();
  info->parameter_identifier = identifier(field.name);
  info->data_type = data_type_of(field.type, field.length);
  info->data_units = units_of(field.unit);
  info->description = field.meaning;
  info->default_value = varvalue_of(field.default_value);
  info->min_value = bound_of(field.minimum);
  info->max_value = bound_of(field.maximum);
  Value choices = Value::record();
  for (const std::string& choice : field.choices) choices.set(choice, choice);
  info->enum_values = map_of(choices);
  return info;
}

robot::RobotTypeCode::RobotTypeCode type_of(const Description& description) {
  const auto drives = [&](BaseAxis axis) {
    return std::any_of(description.joints.begin(), description.joints.end(),
                       [&](const Joint& joint) { return joint.base_axis == axis; });
  };
  namespace type = robot::RobotTypeCode;
  if (drives(BaseAxis::up) || drives(BaseAxis::roll) || drives(BaseAxis::pitch)) {
    return type::floating;
  }
  if (drives(BaseAxis::left)) return type::planar;
  if (drives(BaseAxis::forward) || drives(BaseAxis::turn)) return type::differential_drive;
  if (description.chains.size() == 1) return type::serial;
  return description.chains.size() == 2 ? type::dual_arm : type::other;
}

}  // namespace

standard::identifier::IdentifierPtr identifier(const std::string& name) {
  return rr::Companion::Util::CreateIdentifierFromName(name);
}

standard::device::DeviceInfoPtr device_named(const std::string& name) {
  auto device = make<standard::device::DeviceInfo>();
  device->device = identifier(name);
  return device;
}

std::string name_of(const standard::device::DeviceInfoPtr& device) {
  return device && device->device ? device->device->name : "";
}

standard::device::DeviceInfoPtr device_info_of(const RobotInfo& info, const Settings& settings) {
  const boost::uuids::name_generator_sha1 uuid_of(boost::uuids::ns::dns());
  auto device = make<standard::device::DeviceInfo>();
  const std::string& own_name = info.description.device_name;
  device->device = rr::Companion::Util::CreateIdentifier(
      settings.use_device_names && !own_name.empty() ? own_name : info.name,
      uuid_of(info.name + "." + settings.node_name + "." + boost::asio::ip::host_name()));
  device->device_origin_pose = make<standard::geometry::NamedPose>();
  device->device_origin_pose->pose = to_rr(info.description.origin);
  device->manufacturer = identifier(info.description.manufacturer);
  device->model = identifier(info.description.model);
  device->serial_number = info.description.serial_number;
  device->user_description = std::string(info.description.simulated ? "Simulated robot" : "Robot") +
                             " on the Tactus plugin " + info.plugin;
  auto device_class = make<standard::device::DeviceClass>();
  device_class->class_identifier = identifier("robot");
  device->device_classes = rr::AllocateEmptyRRList<standard::device::DeviceClass>();
  device->device_classes->push_back(device_class);
  device->implemented_types = rr::stringVectorToRRList({"com.robotraconteur.robotics.robot.Robot"});
  return device;
}

PositionUnit position_unit_of(const Joint& joint) {
  namespace unit = standard::robotics::joints::JointPositionUnits;
  return joint.type == JointType::prismatic ? unit::meter : unit::radian;
}

EffortUnit effort_unit_of(const Joint& joint) {
  namespace unit = standard::robotics::joints::JointEffortUnits;
  return joint.type == JointType::prismatic ? unit::newton : unit::newton_meter;
}

robot::RobotInfoPtr robot_info_of(const Description& description,
                                  const standard::device::DeviceInfoPtr& device) {
  namespace can = robot::RobotCapabilities;
  auto info = make<robot::RobotInfo>();
  info->device_info = device;
  info->robot_type = type_of(description);
  info->joint_info = list_of(description.joints, joint_info_of);
  info->chains = list_of(description.chains, chain_info_of);
  // The engine provides these for every robot.
  info->robot_capabilities =
      can::jog_command | can::trajectory_command | can::position_command | can::velocity_command |
      can::homing_command | can::software_reset_errors | can::software_enable |
      can::interpolated_trajectory | can::trajectory_queueing | can::speed_ratio;
  info->signal_info = list_of(description.signals, signal_info_of);
  info->parameter_info = list_of(description.parameters, parameter_info_of);
  info->trajectory_interpolation_modes = rr::AllocateEmptyRRList<rr::RRArray<std::int32_t>>();
  info->trajectory_interpolation_modes->push_back(rr::ScalarToRRArray<std::int32_t>(
      standard::robotics::trajectory::InterpolationMode::joint_cubic_spline));
  return info;
}

}  // namespace tactus::raconteur
