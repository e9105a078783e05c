// Copies declarations out of the C structs of the ABI: a device's for the engine, and a robot's for
// a controller. All of it throws PluginError.
#pragma once

#include <tactus/description.hpp>
#include <tactus/detail/marshal.hpp>

#include <algorithm>
#include <cstring>
#include <stdexcept>
#include <string>
#include <vector>

namespace tactus::detail {

/// A plugin is missing, or breaks the contract.
class PluginError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A struct from an older build is shorter, and the fields that it lacks read as zero.
template <typename Struct>
Struct copy_sized(const Struct* given) {
  if (given == nullptr) throw PluginError("it passed a null pointer in place of a struct");
  if (given->struct_size == 0) throw PluginError("it passed a struct whose struct_size is not set");
  Struct copy{};
  std::memcpy(&copy, given, std::min<std::size_t>(given->struct_size, sizeof copy));
  return copy;
}

template <typename Item>
std::vector<Item> copy_array(const Item* items, std::uint32_t count) {
  constexpr std::uint32_t most = 4096;
  if (count > most || (count > 0 && items == nullptr))
    throw PluginError("it passed an array that is null, or longer than " + std::to_string(most));
  return std::vector<Item>(items, items + count);
}

inline std::vector<std::string> copy_texts(const char* const* texts, std::uint32_t count) {
  std::vector<std::string> copies;
  for (const char* text : copy_array(texts, count)) copies.push_back(from_c(text));
  return copies;
}

template <typename Enum>
Enum enum_of(std::uint32_t number, Enum first, Enum last, const std::string& what) {
  if (number < static_cast<std::uint32_t>(first) || number > static_cast<std::uint32_t>(last))
    throw PluginError(what + " has the unknown value " + std::to_string(number));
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

inline std::vector<Field> read_fields(const tactus_field* const* fields, std::uint32_t count,
                                      int depth = 0);

inline Field read_field(const tactus_field* given, int depth = 0) {
  constexpr int deepest = 4;
  const tactus_field c = copy_sized(given);
  const std::string name = from_c(c.name);
  if (depth > deepest) throw PluginError("'" + name + "' is nested too deep");
  Field field{
      enum_of(c.type, Field::Type::boolean, Field::Type::records, "the type of '" + name + "'"),
      name, from_c(c.meaning), from_c(c.unit), from_c(c.default_value)};
  field.length = c.length;
  field.is_optional = (c.flags & TACTUS_FIELD_OPTIONAL) != 0;
  field.is_secret = (c.flags & TACTUS_FIELD_SECRET) != 0;
  field.is_host = (c.flags & TACTUS_FIELD_HOST) != 0;
  field.is_listening_port = (c.flags & TACTUS_FIELD_LISTENS) != 0;
  field.is_identifying = (c.flags & TACTUS_FIELD_IDENTIFIES) != 0;
  field.choices = copy_texts(c.choices, c.choice_count);
  field.fields = read_fields(c.fields, c.field_count, depth + 1);
  return with_range(field, c.minimum, c.maximum);
}

inline std::vector<Field> read_fields(const tactus_field* const* fields, std::uint32_t count,
                                      int depth) {
  std::vector<Field> read;
  for (const tactus_field* field : copy_array(fields, count))
    read.push_back(read_field(field, depth));
  return read;
}

/// Collects what is given to its describer, unchecked.
class DescriptionReader {
 public:
  DescriptionReader() = default;
  DescriptionReader(const DescriptionReader&) = delete;
  DescriptionReader& operator=(const DescriptionReader&) = delete;
  ~DescriptionReader() = default;

  const tactus_describer& describer() const { return describer_; }

  Description finish() {
    if (!first_error_.empty()) throw PluginError(first_error_);
    return std::move(robot_);
  }

 private:
  // No exception may pass through the other side's frames, so the first is kept for afterwards.
  template <typename Struct, void (*add)(Description&, const Struct&)>
  static void callback(void* context, const Struct* given) noexcept {
    auto& reader = *static_cast<DescriptionReader*>(context);
    try {
      add(reader.robot_, copy_sized(given));
    } catch (const std::exception& error) {
      if (reader.first_error_.empty()) reader.first_error_ = error.what();
    }
  }

  static void set_robot(Description& robot, const tactus_robot& c) {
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

  static void add_joint(Description& robot, const tactus_joint& c) {
    const std::string of = " of joint '" + from_c(c.name) + "'";
    robot.joints.push_back(
        {from_c(c.name),
         enum_of(c.type, JointType::revolute, JointType::prismatic, "the type" + of),
         enum_of(c.takes, Takes::position, Takes::both, "`takes`" + of), c.lower, c.upper,
         c.velocity, c.acceleration, c.reduced_velocity, c.reduced_acceleration, c.effort, c.home,
         c.delay_s, c.tolerance,
         enum_of(c.base_axis, BaseAxis::none, BaseAxis::turn, "the base axis" + of), c.jerk,
         c.reduced_jerk, c.effort_rate});
  }

  static void add_shared_limit(Description& robot, const tactus_shared_limit& c) {
    robot.shared_limits.push_back(
        {from_c(c.name), copy_array(c.weights, c.joint_count), c.velocity});
  }

  static void add_chain(Description& robot, const tactus_chain& c) {
    robot.chains.push_back(
        {from_c(c.name), copy_array(c.joints, c.joint_count), copy_array(c.axes, c.joint_count),
         copy_array(c.offsets, c.joint_count + 1), c.flange, false, from_c(c.flange_name),
         copy_texts(c.link_names, c.link_name_count), copy_array(c.inertias, c.inertia_count)});
  }

  static void add_link(Description& robot, const tactus_link& c) {
    const std::string of = " of link '" + from_c(c.name) + "'";
    Link link{
        from_c(c.name),
        c.parent,
        from_c(c.joint_name),
        c.origin,
        c.joint,
        enum_of(c.joint_type, JointType::revolute, JointType::prismatic, "the joint type" + of),
        c.axis,
        c.multiplier,
        c.offset,
        c.inertia};
    for (const tactus_shape* given : copy_array(c.shapes, c.shape_count)) {
      const tactus_shape shape = copy_sized(given);
      link.shapes.push_back(
          {enum_of(shape.kind, Shape::Kind::box, Shape::Kind::mesh, "a shape" + of), shape.origin,
           shape.size, from_c(shape.mesh_path), shape.colour});
    }
    robot.links.push_back(std::move(link));
  }

  static void add_signal(Description& robot, const tactus_signal& c) {
    Signal signal{from_c(c.name), from_c(c.meaning), from_c(c.unit), c.length};
    signal.writable = (c.flags & TACTUS_WRITABLE) != 0;
    signal.needs_enabled = (c.flags & TACTUS_NEEDS_ENABLED) != 0;
    if (c.element_names != nullptr) signal.element_names = copy_texts(c.element_names, c.length);
    robot.signals.push_back(with_range(signal, c.minimum, c.maximum));
  }

  static void add_parameter(Description& robot, const tactus_field& c) {
    robot.parameters.push_back(read_field(&c));
  }

  static void add_action(Description& robot, const tactus_message& c) {
    Action action{from_c(c.name), from_c(c.meaning), read_fields(c.fields, c.field_count)};
    if ((c.flags & TACTUS_NEEDS_ENABLED) != 0) action.effect = Action::Effect::needs_enabled;
    if ((c.flags & TACTUS_MOVES) != 0) action.effect = Action::Effect::moves;
    if ((c.flags & TACTUS_HOMES) != 0) action.effect = Action::Effect::homes;
    action.keeps_limits = (c.flags & TACTUS_KEEPS_LIMITS) != 0;
    robot.actions.push_back(std::move(action));
  }

  static void add_event(Description& robot, const tactus_message& c) {
    robot.events.push_back(
        {from_c(c.name), from_c(c.meaning), read_fields(c.fields, c.field_count)});
  }

  Description robot_;
  std::string first_error_;
  tactus_describer describer_{sizeof(tactus_describer),
                              this,
                              callback<tactus_robot, set_robot>,
                              callback<tactus_joint, add_joint>,
                              callback<tactus_chain, add_chain>,
                              callback<tactus_signal, add_signal>,
                              callback<tactus_field, add_parameter>,
                              callback<tactus_message, add_action>,
                              callback<tactus_message, add_event>,
                              callback<tactus_shared_limit, add_shared_limit>,
                              callback<tactus_link, add_link>};
};

}  // namespace tactus::detail
