#include <tactus/support/json.hpp>

#include <nlohmann/json.hpp>

#include <array>
#include <cmath>
#include <stdexcept>
#include <string_view>
#include <utility>
#include <vector>

void to_json(nlohmann::json& json, const tactus_vector& vector) {
  json["x"] = vector.x;
  json["y"] = vector.y;
  json["z"] = vector.z;
}

void to_json(nlohmann::json& json, const tactus_quaternion& quaternion) {
  json["w"] = quaternion.w;
  json["x"] = quaternion.x;
  json["y"] = quaternion.y;
  json["z"] = quaternion.z;
}

void to_json(nlohmann::json& json, const tactus_pose& pose) {
  json["orientation"] = pose.orientation;
  json["position"] = pose.position;
}

void to_json(nlohmann::json& json, const tactus_twist& twist) {
  json["angular"] = twist.angular;
  json["linear"] = twist.linear;
}

namespace tactus {
namespace {

// A Value holds its integers in a double, which is exact up to here.
constexpr double largest_exact_integer = 0x1p53;

std::string_view name_of(Field::Type type) {
  switch (type) {
    case Field::Type::boolean: return "boolean";
    case Field::Type::integer: return "integer";
    case Field::Type::number: return "number";
    case Field::Type::text: return "text";
    case Field::Type::path: return "path";
    case Field::Type::numbers: return "numbers";
    case Field::Type::texts: return "texts";
    case Field::Type::records: return "records";
  }
  return "unknown";
}

std::string_view name_of(Takes takes) {
  if (takes == Takes::both) return "both";
  return takes == Takes::position ? "position" : "velocity";
}

std::string_view name_of(Action::Effect effect) {
  constexpr std::array<std::string_view, 4> names{"harmless", "needs_enabled", "moves", "homes"};
  return names.at(static_cast<std::size_t>(effect));
}

Value value_at_depth(const Json& json, std::size_t depth) {
  if (json.is_boolean()) return json.get<bool>();
  if (json.is_string()) return json.get<std::string>();
  if (json.is_number()) {
    const auto number = json.get<double>();
    const bool is_integer = json.is_number_integer() && std::abs(number) <= largest_exact_integer;
    return is_integer ? Value(json.get<std::int64_t>()) : Value(number);
  }
  if (!json.is_structured()) return {};
  if (depth == max_json_depth) {
    throw std::invalid_argument("a value may be nested " + std::to_string(max_json_depth) +
                                " levels deep at most");
  }
  if (json.is_array()) {
    std::vector<Value> items;
    items.reserve(json.size());
    for (const Json& item : json) items.push_back(value_at_depth(item, depth + 1));
    return Value::list(std::move(items));
  }
  Value record = Value::record();
  for (const auto& [name, item] : json.get_ref<const Json::object_t&>()) {
    record.set(name, value_at_depth(item, depth + 1));
  }
  return record;
}

}  // namespace

void to_json(Json& json, const Value& value) {
  switch (value.kind()) {
    case Value::Kind::none: json = nullptr; break;
    case Value::Kind::boolean: json = value.boolean(); break;
    case Value::Kind::integer:
      json = std::abs(value.number()) < 0x1p63 ? Json(value.integer()) : Json(value.number());
      break;
    case Value::Kind::number: json = value.number(); break;
    case Value::Kind::text: json = value.text(); break;
    case Value::Kind::list: json = value.items(); break;
    case Value::Kind::record:
      json = Json::object();
      for (std::size_t i = 0; i < value.names().size(); ++i) {
        json[value.names()[i]] = value.items()[i];
      }
      break;
  }
}

void to_json(Json& json, const Field& field) {
  json["name"] = field.name;
  json["type"] = name_of(field.type);
  json["meaning"] = field.meaning;
  json["unit"] = field.unit;
  json["default"] = field.is_secret ? Value() : field.default_value;
  json["minimum"] = field.minimum;
  json["maximum"] = field.maximum;
  json["length"] = field.length;
  json["optional"] = field.is_optional;
  json["secret"] = field.is_secret;
  json["choices"] = field.choices;
  json["fields"] = field.fields;
}

void to_json(Json& json, const Joint& joint) {
  json["name"] = joint.name;
  json["type"] = joint.type == JointType::revolute ? "revolute" : "prismatic";
  json["takes"] = name_of(joint.takes);
  json["lower"] = joint.lower;
  json["upper"] = joint.upper;
  json["velocity"] = joint.velocity;
  json["acceleration"] = joint.acceleration;
  json["reduced_velocity"] = joint.reduced_velocity;
  json["reduced_acceleration"] = joint.reduced_acceleration;
  json["jerk"] = joint.jerk > 0 ? joint.jerk : unlimited;
  json["reduced_jerk"] = joint.reduced_jerk > 0 ? joint.reduced_jerk : unlimited;
  json["effort"] = joint.effort;
  json["home"] = joint.home;
  json["delay_s"] = joint.delay_s;
  json["tolerance"] = joint.tolerance;
  json["base_axis"] = joint.base_axis == BaseAxis::none
                          ? Json()
                          : Json(base_axis_names.at(static_cast<std::size_t>(joint.base_axis)));
}

void to_json(Json& json, const SharedLimit& limit) {
  json["name"] = limit.name;
  json["weights"] = limit.weights;
  json["velocity"] = limit.velocity;
}

void to_json(Json& json, const Chain& chain) {
  json["name"] = chain.name;
  json["joints"] = chain.joints;
  json["axes"] = chain.axes;
  json["offsets"] = chain.offsets;
  json["flange"] = chain.flange;
  json["is_base"] = chain.is_base;
}

void to_json(Json& json, const Signal& signal) {
  json["name"] = signal.name;
  json["meaning"] = signal.meaning;
  json["unit"] = signal.unit;
  json["length"] = signal.length;
  json["minimum"] = signal.minimum;
  json["maximum"] = signal.maximum;
  json["writable"] = signal.writable;
  json["needs_enabled"] = signal.needs_enabled;
  json["element_names"] = signal.element_names;
}

void to_json(Json& json, const Action& action) {
  json["name"] = action.name;
  json["meaning"] = action.meaning;
  json["arguments"] = action.arguments;
  json["effect"] = name_of(action.effect);
  json["keeps_limits"] = action.keeps_limits;
}

void to_json(Json& json, const Event& event) {
  json["name"] = event.name;
  json["meaning"] = event.meaning;
  json["data"] = event.data;
}

void to_json(Json& json, const Description& description) {
  json["manufacturer"] = description.manufacturer;
  json["model"] = description.model;
  json["serial_number"] = description.serial_number;
  json["simulated"] = description.simulated;
  json["measures_effort"] = description.measures_effort;
  json["joints"] = description.joints;
  json["shared_limits"] = description.shared_limits;
  json["chains"] = description.chains;
  json["signals"] = description.signals;
  json["parameters"] = description.parameters;
  json["actions"] = description.actions;
  json["events"] = description.events;
}

void to_json(Json& json, const RobotState& state) {
  json["seqno"] = state.seqno;
  json["time_ns"] = state.time_ns;
  json["command_mode"] = name_of(state.command_mode);
  json["operational_mode"] = name_of(state.operational_mode);
  json["controller_state"] = name_of(state.controller_state);
  json["robot_state_flags"] = state.robot_state_flags;
  json["joint_position"] = state.joint_position;
  json["joint_velocity"] = state.joint_velocity;
  json["joint_effort"] = state.joint_effort;
  json["joint_position_command"] = state.joint_position_command;
  json["joint_velocity_command"] = state.joint_velocity_command;
  json["kin_chain_tcp"] = state.kin_chain_tcp;
  json["kin_chain_tcp_vel"] = state.kin_chain_tcp_vel;
  json["trajectory_running"] = state.trajectory_running;
  json["trajectory_id"] = state.trajectory_id;
  json["trajectory_time_s"] = state.trajectory_time_s;
  json["trajectory_max_time_s"] = state.trajectory_max_time_s;
  json["trajectory_current_waypoint"] = state.trajectory_current_waypoint;
  json["config_seqno"] = state.config_seqno;
  json["speed_ratio"] = state.speed_ratio;
  json["speed_override"] = state.speed_override;
  json["owner"] = state.owner;
  json["rejected_commands"] = state.rejected_commands;
  json["joint_effort_command"] = state.joint_effort_command;
}

void to_json(Json& json, const Result& result) {
  json["outcome"] = name_of(result.outcome);
  json["cause"] = name_of(result.cause);
  json["reason"] = result.reason;
  json["value"] = result.value;
}

Value value_from_json(const Json& json) { return value_at_depth(json, 0); }

std::string dump(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

}  // namespace tactus
