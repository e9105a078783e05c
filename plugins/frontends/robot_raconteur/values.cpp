#include "values.hpp"

#include <string>
#include <type_traits>
#include <utility>

namespace tactus::raconteur {
namespace {

constexpr std::size_t max_items = 65'536;
constexpr int max_depth = 8;

void check_item_count(std::size_t count) {
  if (count <= max_items) return;
  throw rr::InvalidArgumentException("a value has " + std::to_string(count) +
                                     " items; the limit is " + std::to_string(max_items));
}

/// False if the value is no array of that type.
template <typename Number>
bool read_numbers(const rr::RRValuePtr& value, std::vector<Value>& items) {
  const auto array = boost::dynamic_pointer_cast<rr::RRArray<Number>>(value);
  if (!array) return false;
  check_item_count(array->size());
  for (const Number& number : *array) {
    if constexpr (std::is_same_v<Number, rr::rr_bool>) {
      items.emplace_back(number.value != 0);
    } else {
      items.emplace_back(number);
    }
  }
  return true;
}

template <typename... Numbers>
bool read_any_numbers(const rr::RRValuePtr& value, std::vector<Value>& items) {
  return (read_numbers<Numbers>(value, items) || ...);
}

}  // namespace

Doubles to_rr(const std::vector<double>& numbers) { return rr::VectorToRRArray<double>(numbers); }

std::vector<double> from_rr(const Doubles& numbers) {
  if (!numbers) return {};
  return {numbers->begin(), numbers->end()};
}

standard::geometry::Vector3 to_rr(const Vector& v) { return {{{v.x, v.y, v.z}}}; }

standard::geometry::Pose to_rr(const Pose& pose) {
  const auto& [q, p] = pose;
  return {{{q.w, q.x, q.y, q.z, p.x, p.y, p.z}}};
}

standard::geometry::SpatialVelocity to_rr(const Twist& twist) {
  const auto& [w, v] = twist;
  return {{{w.x, w.y, w.z, v.x, v.y, v.z}}};
}

standard::geometry::SpatialInertia to_rr(const Inertia& inertia) {
  const auto& [mass_kg, c, ixx, ixy, ixz, iyy, iyz, izz] = inertia;
  return {{{mass_kg, c.x, c.y, c.z, ixx, ixy, ixz, iyy, iyz, izz}}};
}

Pose pose_from(const boost::array<double, 7>& a) {
  const bool unset = a[0] == 0 && a[1] == 0 && a[2] == 0 && a[3] == 0;
  return {{unset ? 1 : a[0], a[1], a[2], a[3]}, {a[4], a[5], a[6]}};
}

Twist from_rr(const standard::geometry::SpatialVelocity& twist) {
  const auto& a = twist.a;
  return {{a[0], a[1], a[2]}, {a[3], a[4], a[5]}};
}

rr::RRValuePtr varvalue_of(const Value& value) {
  switch (value.kind()) {
    case Value::Kind::none: break;
    case Value::Kind::boolean: return rr::ScalarToRRArray(rr::rr_bool(value.boolean() ? 1 : 0));
    case Value::Kind::integer: return rr::ScalarToRRArray(value.integer());
    case Value::Kind::number: return rr::ScalarToRRArray(value.number());
    case Value::Kind::text: return rr::stringToRRArray(value.text());
    case Value::Kind::record: return map_of(value);
    case Value::Kind::list:
      for (const Value& item : value.items()) {
        if (!item.is_number()) return list_of(value.items(), varvalue_of);
      }
      return to_rr(value.numbers());
  }
  return nullptr;
}

VarMap map_of(const Value& record) {
  VarMap map = rr::AllocateEmptyRRMap<std::string, rr::RRValue>();
  for (std::size_t i = 0; i < record.names().size(); ++i) {
    map->insert({record.names()[i], varvalue_of(record.items()[i])});
  }
  return map;
}

Value record_from(const VarMap& map, const std::vector<Field>& fields, int depth) {
  Value record = Value::record();
  if (!map) return record;
  check_item_count(map->size());
  for (const auto& [name, item] : *map) {
    const auto index = index_of(fields, name);
    record.set(name, value_from(item, index ? &fields[*index] : nullptr, depth + 1));
  }
  return record;
}

Value value_from(const rr::RRValuePtr& value, const Field* field, int depth) {
  if (!value) return {};
  if (depth > max_depth) throw rr::InvalidArgumentException("a value is nested too deeply");
  if (const auto text = boost::dynamic_pointer_cast<rr::RRArray<char>>(value)) {
    return rr::RRArrayToString(text);
  }
  if (const auto map = boost::dynamic_pointer_cast<VarMap::element_type>(value)) {
    return record_from(map, field != nullptr ? field->fields : std::vector<Field>(), depth);
  }
  std::vector<Value> items;
  if (const auto list = boost::dynamic_pointer_cast<rr::RRList<rr::RRValue>>(value)) {
    check_item_count(list->size());
    const bool of_records = field != nullptr && field->type == Field::Type::records;
    for (const rr::RRValuePtr& item : *list) {
      items.push_back(value_from(item, of_records ? field : nullptr, depth + 1));
    }
    return Value::list(std::move(items));
  }
  if (!read_any_numbers<double, float, std::int8_t, std::uint8_t, std::int16_t, std::uint16_t,
                        std::int32_t, std::uint32_t, std::int64_t, std::uint64_t, rr::rr_bool>(
          value, items)) {
    throw rr::InvalidArgumentException("a value is a " + value->RRType() +
                                       "; expected a number, a string, an array, a list or a map");
  }
  const bool is_list = field != nullptr && field->type == Field::Type::numbers;
  return items.size() == 1 && !is_list ? items.front() : Value::list(std::move(items));
}

}  // namespace tactus::raconteur
