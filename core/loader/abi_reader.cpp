#include "core/loader/abi_reader.hpp"

#include <tactus/detail/marshal.hpp>

#include <span>

namespace tactus::core {
namespace {

using detail::from_c;

constexpr int max_field_depth = 4;
constexpr std::uint32_t max_array_items = 4096;

template <typename Item>
std::span<const Item> array_of(const Item* items, std::uint32_t count) {
  if (count > max_array_items || (count > 0 && items == nullptr)) {
    throw PluginError("it passed an array that is null, or longer than " +
                      std::to_string(max_array_items));
  }
  return {items, count};
}

template <typename Enum>
Enum enum_of(std::uint32_t number, Enum first, Enum last, const std::string& what) {
  if (number < static_cast<std::uint32_t>(first) || number > static_cast<std::uint32_t>(last)) {
    throw PluginError(what + " has the unknown value " + std::to_string(number));
  }
  return static_cast<Enum>(number);
}

template <typename Ranged>
Ranged with_range(Ranged ranged, double minimum, double maximum) {
  if (minimum != 0 || maximum != 0) {
    ranged.minimum = minimum;
    ranged.maximum = maximum;
  }
  return ranged;
}

std::vector<Field> read_fields(const tactus_field* const* fields, std::uint32_t count, int depth);

Field read_field(const tactus_field* given, int depth) {
  const tactus_field c = copy_sized(given);
  const std::string name = from_c(c.name);
  if (depth > max_field_depth) throw PluginError("'" + name + "' is nested too deep");
  Field field{.type = enum_of(c.type, Field::Type::boolean, Field::Type::records,
                              "the type of '" + name + "'"),
              .name = name,
              .meaning = from_c(c.meaning),
              .unit = from_c(c.unit),
              .default_value = from_c(c.default_value),
              .length = c.length,
              .is_optional = (c.flags & TACTUS_FIELD_OPTIONAL) != 0,
              .is_secret = (c.flags & TACTUS_FIELD_SECRET) != 0,
              .fields = read_fields(c.fields, c.field_count, depth + 1)};
  for (const char* choice : array_of(c.choices, c.choice_count))
    field.choices.push_back(from_c(choice));
  return with_range(field, c.minimum, c.maximum);
}

std::vector<Field> read_fields(const tactus_field* const* fields, std::uint32_t count, int depth) {
  std::vector<Field> read;
  for (const tactus_field* field : array_of(fields, count))
    read.push_back(read_field(field, depth));
  return read;
}

void set_robot(Description& robot, const tactus_robot& c) {
  robot.manufacturer = from_c(c.manufacturer);
  robot.model = from_c(c.model);
  robot.serial_number = from_c(c.serial_number);
  robot.simulated = c.simulated != 0;
  robot.measures_effort = c.measures_effort != 0;
  robot.device_name = from_c(c.device_name);
  robot.urdf = from_c(c.urdf);
  robot.origin = c.origin;
  robot.takes_effort = c.takes_effort != 0;
}

void add_joint(Description& robot, const tactus_joint& c) {
  const std::string of = " of joint '" + from_c(c.name) + "'";
  robot.joints.push_back(
      {from_c(c.name), enum_of(c.type, JointType::revolute, JointType::prismatic, "the type" + of),
       enum_of(c.takes, Takes::position, Takes::both, "`takes`" + of), c.lower, c.upper, c.velocity,
       c.acceleration, c.reduced_velocity, c.reduced_acceleration, c.effort, c.home, c.delay_s,
       c.tolerance, enum_of(c.base_axis, BaseAxis::none, BaseAxis::turn, "the base axis" + of),
       c.jerk, c.reduced_jerk, c.effort_rate});
}

void add_shared_limit(Description& robot, const tactus_shared_limit& c) {
  const auto weights = array_of(c.weights, c.joint_count);
  robot.shared_limits.push_back({from_c(c.name), {weights.begin(), weights.end()}, c.velocity});
}

void add_chain(Description& robot, const tactus_chain& c) {
  const auto joints = array_of(c.joints, c.joint_count);
  const auto axes = array_of(c.axes, c.joint_count);
  const auto offsets = array_of(c.offsets, c.joint_count + 1);
  robot.chains.push_back({from_c(c.name),
                          {joints.begin(), joints.end()},
                          {axes.begin(), axes.end()},
                          {offsets.begin(), offsets.end()},
                          c.flange});
  Chain& chain = robot.chains.back();
  chain.flange_name = from_c(c.flange_name);
  for (const char* name : array_of(c.link_names, c.link_name_count))
    chain.link_names.push_back(from_c(name));
  const auto inertias = array_of(c.inertias, c.inertia_count);
  chain.inertias.assign(inertias.begin(), inertias.end());
}

void add_link(Description& robot, const tactus_link& c) {
  const std::string of = " of link '" + from_c(c.name) + "'";
  Link link{from_c(c.name),
            c.parent,
            from_c(c.joint_name),
            c.origin,
            c.joint,
            enum_of(c.joint_type, JointType::revolute, JointType::prismatic, "the joint type" + of),
            c.axis,
            c.multiplier,
            c.offset,
            c.inertia};
  for (const tactus_shape* given : array_of(c.shapes, c.shape_count)) {
    const tactus_shape shape = copy_sized(given);
    link.shapes.push_back({enum_of(shape.kind, Shape::Kind::box, Shape::Kind::mesh, "a shape" + of),
                           shape.origin, shape.size, from_c(shape.mesh_path), shape.colour});
  }
  robot.links.push_back(std::move(link));
}

void add_signal(Description& robot, const tactus_signal& c) {
  const Signal signal{.name = from_c(c.name),
                      .meaning = from_c(c.meaning),
                      .unit = from_c(c.unit),
                      .length = c.length,
                      .writable = (c.flags & TACTUS_WRITABLE) != 0,
                      .needs_enabled = (c.flags & TACTUS_NEEDS_ENABLED) != 0};
  robot.signals.push_back(with_range(signal, c.minimum, c.maximum));
}

void add_parameter(Description& robot, const tactus_field& c) {
  robot.parameters.push_back(read_field(&c, 0));
}

void add_action(Description& robot, const tactus_message& c) {
  Action action{from_c(c.name), from_c(c.meaning), read_fields(c.fields, c.field_count, 0)};
  if ((c.flags & TACTUS_NEEDS_ENABLED) != 0) action.effect = Action::Effect::needs_enabled;
  if ((c.flags & TACTUS_MOVES) != 0) action.effect = Action::Effect::moves;
  if ((c.flags & TACTUS_HOMES) != 0) action.effect = Action::Effect::homes;
  action.keeps_limits = (c.flags & TACTUS_KEEPS_LIMITS) != 0;
  robot.actions.push_back(std::move(action));
}

void add_event(Description& robot, const tactus_message& c) {
  robot.events.push_back(
      {from_c(c.name), from_c(c.meaning), read_fields(c.fields, c.field_count, 0)});
}

struct Reading {
  Description description;
  std::string first_error;
};

// No exception may pass through the plugin's frames, so the first is kept for afterwards.
template <typename Struct, void (*add)(Description&, const Struct&)>
void callback(void* context, const Struct* given) noexcept {
  auto& reading = *static_cast<Reading*>(context);
  try {
    add(reading.description, copy_sized(given));
  } catch (const std::exception& error) {
    if (reading.first_error.empty()) reading.first_error = error.what();
  }
}

}  // namespace

PluginInfo read_plugin_info(const tactus_device_plugin& plugin) {
  return {from_c(plugin.name), from_c(plugin.summary),
          read_fields(plugin.settings, plugin.setting_count, 0)};
}

Description read_description(const tactus_device_plugin& plugin, void* device) {
  Reading reading;
  const tactus_describer describer{sizeof describer,
                                   &reading,
                                   callback<tactus_robot, set_robot>,
                                   callback<tactus_joint, add_joint>,
                                   callback<tactus_chain, add_chain>,
                                   callback<tactus_signal, add_signal>,
                                   callback<tactus_field, add_parameter>,
                                   callback<tactus_message, add_action>,
                                   callback<tactus_message, add_event>,
                                   callback<tactus_shared_limit, add_shared_limit>,
                                   callback<tactus_link, add_link>};
  tactus_error error{};
  if (plugin.describe(device, &describer, &error) != 0) throw PluginError(message_of(error));
  if (!reading.first_error.empty()) throw PluginError(reading.first_error);
  return std::move(reading.description);
}

std::string message_of(const tactus_error& error) {
  const std::string message(error.message, strnlen(error.message, sizeof error.message));
  return message.empty() ? "the plugin failed, and gave no reason" : message;
}

}  // namespace tactus::core
