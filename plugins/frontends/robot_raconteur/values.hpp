// Numbers, poses and dynamic values, between the engine's types and the library's.
#pragma once

#include <tactus/description.hpp>

#include <string>
#include <vector>

#include "library.hpp"

namespace tactus::raconteur {

Doubles to_rr(const std::vector<double>& numbers);
std::vector<double> from_rr(const Doubles& numbers);
standard::geometry::Vector3 to_rr(const Vector& v);
standard::geometry::Pose to_rr(const Pose& pose);
standard::geometry::SpatialVelocity to_rr(const Twist& twist);
standard::geometry::SpatialInertia to_rr(const Inertia& inertia);

/// From a standard Pose or Transform. A client that leaves it unset sends zeros, for no rotation.
Pose pose_from(const boost::array<double, 7>& a);
Twist from_rr(const standard::geometry::SpatialVelocity& twist);

template <typename Item>
auto named_array_of(const std::vector<Item>& items) {
  auto array = rr::AllocateEmptyRRNamedArray<decltype(to_rr(Item{}))>(items.size());
  for (std::size_t i = 0; i < items.size(); ++i) (*array)[i] = to_rr(items[i]);
  return array;
}

/// A list of convert(item).
template <typename Item, typename Convert>
auto list_of(const std::vector<Item>& items, Convert convert) {
  auto list = rr::AllocateEmptyRRList<typename decltype(convert(items[0]))::element_type>();
  for (const Item& item : items) list->push_back(convert(item));
  return list;
}

/// For a name that a client gave. `kind` is what the parts are, such as "signal".
template <typename Part>
std::size_t index_or_throw(const std::string& kind, const std::vector<Part>& parts,
                           const std::string& name, const std::string& whose = "robot") {
  if (const auto index = index_of(parts, name)) return *index;
  std::string known;
  for (const Part& part : parts) known += (known.empty() ? "" : ", ") + part.name;
  throw rr::InvalidArgumentException("no " + kind + " is named '" + name + "'; the " + whose +
                                     " has " + (known.empty() ? "none" : known));
}

rr::RRValuePtr varvalue_of(const Value& value);
VarMap map_of(const Value& record);

/// The library sends a number as an array of one, so only the field, if it is known, can say
/// which of the two is meant.
Value value_from(const rr::RRValuePtr& value, const Field* field, int depth = 0);
Value record_from(const VarMap& map, const std::vector<Field>& fields, int depth = 0);

}  // namespace tactus::raconteur
