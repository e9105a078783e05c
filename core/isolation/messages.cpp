#include "core/isolation/messages.hpp"

#include <cmath>
#include <concepts>
#include <utility>

namespace tactus::core {
namespace {

// Lists a struct's members for both directions. It stops compiling when the struct gains one.
#define TACTUS_MEMBERS(Struct, ...)                           \
  template <typename Coder, typename Whole>                   \
    requires std::same_as<std::remove_const_t<Whole>, Struct> \
  void code_members(Coder& coder, Whole& whole) {             \
    auto& [__VA_ARGS__] = whole;                              \
    coder.each(__VA_ARGS__);                                  \
  }

TACTUS_MEMBERS(Field, type, name, meaning, unit, default_value, minimum, maximum, length,
               is_optional, is_secret, choices, fields, is_host, is_listening_port, is_identifying)
TACTUS_MEMBERS(Joint, name, type, takes, lower, upper, velocity, acceleration, reduced_velocity,
               reduced_acceleration, effort, home, delay_s, tolerance, base_axis, jerk,
               reduced_jerk, effort_rate)
TACTUS_MEMBERS(SharedLimit, name, weights, velocity)
TACTUS_MEMBERS(Chain, name, joints, axes, offsets, flange, is_base, flange_name, link_names,
               inertias)
TACTUS_MEMBERS(Shape, kind, origin, size, mesh_path, colour)
TACTUS_MEMBERS(Link, name, parent, joint_name, origin, joint, joint_type, axis, multiplier, offset,
               inertia, shapes)
TACTUS_MEMBERS(Signal, name, meaning, unit, length, minimum, maximum, writable, needs_enabled,
               element_names)
TACTUS_MEMBERS(Action, name, meaning, arguments, effect, keeps_limits)
TACTUS_MEMBERS(Event, name, meaning, data)
TACTUS_MEMBERS(Description, manufacturer, model, serial_number, simulated, measures_effort, joints,
               chains, signals, parameters, actions, events, shared_limits, links, device_name,
               urdf, origin, takes_effort)
TACTUS_MEMBERS(Result, outcome, cause, reason, value)
TACTUS_MEMBERS(message::Create, robot_name, library, settings, folder, period_ns, note)
TACTUS_MEMBERS(message::Start, robot, generation, memory_offset, limits, priority, stops_first)
TACTUS_MEMBERS(message::Request, robot, after_setpoint, id, kind, index, value, moves,
               voided_by_stops, stop_epoch, submitted_ns)
TACTUS_MEMBERS(message::Withdraw, robot, id)
TACTUS_MEMBERS(message::Described, description)
TACTUS_MEMBERS(message::Failed, reason, setting, in_description)
TACTUS_MEMBERS(message::Logged, robot, level, text)
TACTUS_MEMBERS(message::ParameterChanged, robot, index, value)
TACTUS_MEMBERS(message::EventEmitted, robot, index, data)
TACTUS_MEMBERS(message::NoteLeft, robot, text)
TACTUS_MEMBERS(message::Answered, robot, after_feedback, id, result)
#undef TACTUS_MEMBERS

/// Any bytes of its size are a value of it.
template <typename Part>
concept Plain =
    std::is_arithmetic_v<Part> || std::is_enum_v<Part> || std::same_as<Part, Vector> ||
    std::same_as<Part, Pose> || std::same_as<Part, Inertia> || std::same_as<Part, Colour>;

/// Keeps one message within the limits, so that what can be sent can be read.
class Allowance {
 public:
  void enter_list(std::size_t count) {
    items_ += count;
    if (items_ > max_message_items)
      throw MessageError("it has more than " + std::to_string(max_message_items) + " items");
    if (++depth_ > max_message_depth)
      throw MessageError("it is nested deeper than " + std::to_string(max_message_depth));
  }
  void leave_list() { --depth_; }

 private:
  std::size_t items_ = 0;
  std::size_t depth_ = 0;
};

class Encoder {
 public:
  std::string bytes;

  template <typename... Parts>
  void each(const Parts&... parts) {
    (put(parts), ...);
  }

 private:
  template <typename Part>
  void put(const Part& part) {
    if constexpr (Plain<Part>) {
      bytes.append(reinterpret_cast<const char*>(&part), sizeof part);
    } else if constexpr (!std::is_empty_v<Part>) {
      code_members(*this, part);
    }
  }

  template <typename Item>
  void put(const std::vector<Item>& items) {
    allowance_.enter_list(items.size());
    put(static_cast<std::uint32_t>(items.size()));
    for (const Item& item : items) put(item);
    allowance_.leave_list();
  }

  void put(const std::string& text) {
    put(static_cast<std::uint32_t>(text.size()));
    bytes += text;
  }

  void put(const Value& value) {
    put(value.kind());
    if (value.kind() == Value::Kind::boolean || value.is_number()) put(value.number());
    if (value.kind() == Value::Kind::text) put(value.text());
    if (value.kind() == Value::Kind::record) put(value.names());
    if (value.kind() >= Value::Kind::list) put(value.items());
  }

  Allowance allowance_;
};

class Decoder {
 public:
  explicit Decoder(std::string_view bytes) : rest_(bytes) {}

  template <typename... Parts>
  void each(Parts&... parts) {
    (get(parts), ...);
  }

  template <typename Part>
  Part next() {
    Part part{};
    get(part);
    return part;
  }

  /// The message of that kind, with every byte used.
  template <std::size_t first = 0>
  Message finish_message(std::size_t kind) {
    if constexpr (first == std::variant_size_v<Message>) {
      throw MessageError("it is of no known kind");
    } else {
      if (kind != first) return finish_message<first + 1>(kind);
      auto whole = next<std::variant_alternative_t<first, Message>>();
      if (!rest_.empty()) throw MessageError("it has bytes to spare");
      return whole;
    }
  }

 private:
  std::string_view take(std::size_t count) {
    if (count > rest_.size()) throw MessageError("it ends too soon");
    return std::exchange(rest_, rest_.substr(count)).substr(0, count);
  }

  template <typename Part>
  void get(Part& part) {
    if constexpr (Plain<Part>) {
      take(sizeof part).copy(reinterpret_cast<char*>(&part), sizeof part);
    } else if constexpr (!std::is_empty_v<Part>) {
      code_members(*this, part);
    }
  }

  template <typename Item>
  void get(std::vector<Item>& items) {
    const auto count = next<std::uint32_t>();
    allowance_.enter_list(count);
    while (items.size() < count) get(items.emplace_back());
    allowance_.leave_list();
  }

  void get(bool& flag) { flag = next<std::uint8_t>() != 0; }
  void get(std::string& text) { text = take(next<std::uint32_t>()); }

  void get(Value& value) {
    switch (next<Value::Kind>()) {
      case Value::Kind::none: return;
      case Value::Kind::boolean: value = next<double>() != 0; return;
      case Value::Kind::integer: value = whole_number(); return;
      case Value::Kind::number: value = next<double>(); return;
      case Value::Kind::text: value = next<std::string>(); return;
      case Value::Kind::list: value = Value::list(next<std::vector<Value>>()); return;
      case Value::Kind::record: value = record(); return;
    }
    throw MessageError("it has a value of no known kind");
  }

  std::int64_t whole_number() {
    constexpr double largest = 0x1p63 - 1024;  // the last double that fits
    const auto number = next<double>();
    return static_cast<std::int64_t>(std::fmax(std::fmin(number, largest), -largest));
  }

  Value record() {
    const auto names = next<std::vector<std::string>>();
    auto items = next<std::vector<Value>>();
    if (names.size() != items.size()) throw MessageError("it has a record with a name missing");
    Value value = Value::record();
    for (std::size_t i = 0; i < names.size(); ++i) value.set(names[i], std::move(items[i]));
    return value;
  }

  std::string_view rest_;
  Allowance allowance_;
};

template <typename... Parts>
std::string bytes_of(const Parts&... parts) {
  Encoder encoder;
  encoder.each(parts...);
  return std::move(encoder.bytes);
}

}  // namespace

std::string encode(const Message& message) {
  const auto kind = static_cast<std::uint8_t>(message.index());
  std::string bytes = std::visit([&](const auto& body) { return bytes_of(kind, body); }, message);
  if (bytes.size() > max_message_bytes)
    throw MessageError("it has more than " + std::to_string(max_message_bytes) + " bytes");
  return bytes;
}

Message decode(std::string_view bytes) {
  Decoder decoder(bytes);
  return decoder.finish_message(decoder.next<std::uint8_t>());
}

std::string first_difference(const Description& one, const Description& other) {
  const auto differ_in = [&](auto part) { return bytes_of(one.*part) != bytes_of(other.*part); };
  if (differ_in(&Description::joints)) return "joints";
  if (differ_in(&Description::shared_limits)) return "shared limits";
  if (differ_in(&Description::chains)) return "chains";
  if (differ_in(&Description::links)) return "links";
  if (differ_in(&Description::signals)) return "signals";
  if (differ_in(&Description::parameters)) return "parameters";
  if (differ_in(&Description::actions)) return "actions";
  if (differ_in(&Description::events)) return "events";
  return bytes_of(one) != bytes_of(other) ? "make, model or kind" : "";
}

}  // namespace tactus::core
