// Conversions between the C++ types and the C structs of the device ABI.
#pragma once

#include <tactus/device_abi.h>
#include <tactus/description.hpp>

#include <algorithm>
#include <deque>
#include <string_view>
#include <vector>

namespace tactus::detail {

/// Copies as much as fits, never half a UTF-8 character, and terminates it. Real-time safe.
inline void copy_text(std::string_view text, char* target, std::size_t size) noexcept {
  std::size_t count = std::min(text.size(), size - 1);
  while (count > 0 && count < text.size() && (text[count] & 0xC0) == 0x80) --count;
  text.copy(target, count);
  target[count] = '\0';
}

inline std::string from_c(const char* text) { return text != nullptr ? text : ""; }

inline Value from_c(const tactus_value& value) {
  switch (value.kind) {
    case TACTUS_VALUE_BOOL: return value.number != 0;
    case TACTUS_VALUE_INTEGER: return static_cast<std::int64_t>(value.number);
    case TACTUS_VALUE_NUMBER: return value.number;
    case TACTUS_VALUE_TEXT: return from_c(value.text);
    case TACTUS_VALUE_LIST: {
      std::vector<Value> items(value.item_count);
      for (std::size_t i = 0; i < items.size(); ++i) items[i] = from_c(value.items[i]);
      return Value::list(std::move(items));
    }
    case TACTUS_VALUE_RECORD: {
      Value record = Value::record();
      for (std::size_t i = 0; i < value.item_count; ++i) {
        record.set(from_c(value.items[i].name), from_c(value.items[i]));
      }
      return record;
    }
    default: return {};
  }
}

/// Makes C views of C++ objects. A view is valid while both the object and this are.
class CViews {
 public:
  tactus_value of(const Value& value) {
    std::vector<tactus_value>& items = values_.emplace_back();
    for (std::size_t i = 0; i < value.items().size(); ++i) {
      items.push_back(of(value.items()[i]));
      if (i < value.names().size()) items.back().name = value.names()[i].c_str();
    }
    return {static_cast<std::uint32_t>(value.kind()),
            count(items),
            nullptr,
            value.number(),
            value.text().c_str(),
            items.data()};
  }

  const tactus_field* of(const Field& field) {
    std::vector<const char*>& choices = texts_.emplace_back();
    for (const std::string& choice : field.choices) choices.push_back(choice.c_str());
    const std::uint32_t flags = (field.is_optional ? TACTUS_FIELD_OPTIONAL : 0) |
                                (field.is_secret ? TACTUS_FIELD_SECRET : 0);
    return &fields_.emplace_back(
        tactus_field{sizeof(tactus_field), static_cast<std::uint32_t>(field.type),
                     field.name.c_str(), field.meaning.c_str(), field.unit.c_str(),
                     of(field.default_value), field.minimum, field.maximum, flags, field.length,
                     count(choices), count(field.fields), choices.data(), of(field.fields)});
  }

  const tactus_field* const* of(const std::vector<Field>& fields) {
    std::vector<const tactus_field*>& views = field_lists_.emplace_back();
    for (const Field& field : fields) views.push_back(of(field));
    return views.data();
  }

  template <typename Item>
  static std::uint32_t count(const std::vector<Item>& items) {
    return static_cast<std::uint32_t>(items.size());
  }

 private:
  // Deques, because growing one moves nothing.
  std::deque<std::vector<tactus_value>> values_;
  std::deque<std::vector<const char*>> texts_;
  std::deque<tactus_field> fields_;
  std::deque<std::vector<const tactus_field*>> field_lists_;
};

inline std::uint32_t flags_of(const Action& action) {
  return (action.effect != Action::Effect::harmless ? TACTUS_NEEDS_ENABLED : 0) |
         (action.moves() ? TACTUS_MOVES : 0) |
         (action.effect == Action::Effect::homes ? TACTUS_HOMES : 0);
}

inline void add_chain(const Chain& chain, const tactus_describer& out) {
  if (chain.axes.size() != chain.joints.size() || chain.offsets.size() != chain.joints.size() + 1) {
    throw std::invalid_argument("chain '" + chain.name +
                                "' needs one axis for each joint, and one offset more");
  }
  const tactus_chain view{sizeof view,         CViews::count(chain.joints), chain.name.c_str(),
                          chain.joints.data(), chain.axes.data(),           chain.offsets.data(),
                          chain.flange};
  out.add_chain(out.context, &view);
}

inline void describe_to(const Description& description, const tactus_describer& out) {
  CViews views;
  const tactus_robot robot{sizeof robot,
                           description.simulated,
                           description.manufacturer.c_str(),
                           description.model.c_str(),
                           description.serial_number.c_str(),
                           description.measures_effort};
  out.set_robot(out.context, &robot);
  for (const Joint& joint : description.joints) {
    const tactus_joint view{sizeof view,
                            static_cast<std::uint32_t>(joint.type),
                            joint.name.c_str(),
                            static_cast<std::uint32_t>(joint.takes),
                            static_cast<std::uint32_t>(joint.base_axis),
                            joint.lower,
                            joint.upper,
                            joint.velocity,
                            joint.acceleration,
                            joint.reduced_velocity,
                            joint.reduced_acceleration,
                            joint.effort,
                            joint.home,
                            joint.delay_s,
                            joint.tolerance};
    out.add_joint(out.context, &view);
  }
  for (const Chain& chain : description.chains) add_chain(chain, out);
  for (const Signal& signal : description.signals) {
    const std::uint32_t flags =
        (signal.writable ? TACTUS_WRITABLE : 0) | (signal.needs_enabled ? TACTUS_NEEDS_ENABLED : 0);
    const tactus_signal view{
        sizeof view,         flags,          signal.name.c_str(), signal.meaning.c_str(),
        signal.unit.c_str(), signal.minimum, signal.maximum,      signal.length};
    out.add_signal(out.context, &view);
  }
  for (const Field& parameter : description.parameters) {
    out.add_parameter(out.context, views.of(parameter));
  }
  for (const Action& action : description.actions) {
    const tactus_message view{sizeof view,
                              flags_of(action),
                              action.name.c_str(),
                              action.meaning.c_str(),
                              views.of(action.arguments),
                              CViews::count(action.arguments)};
    out.add_action(out.context, &view);
  }
  for (const Event& event : description.events) {
    const tactus_message view{sizeof view,          0,
                              event.name.c_str(),   event.meaning.c_str(),
                              views.of(event.data), CViews::count(event.data)};
    out.add_event(out.context, &view);
  }
}

}  // namespace tactus::detail
