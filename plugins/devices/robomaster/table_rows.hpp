// Shorthand for writing the command table.
#pragma once

#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "commands.hpp"

namespace tactus::robomaster::rows {

using Terms = std::vector<Term>;
using Effect = Action::Effect;

inline Field quantity(std::string name, std::string meaning, std::string unit,
                      Range range = {-unlimited, unlimited}) {
  return Field::number(std::move(name), std::move(meaning))
      .in(std::move(unit))
      .range(range.lower, range.upper);
}

/// A number of either sign that is zero unless given.
inline Field offset(std::string name, std::string meaning, std::string unit, double largest) {
  return quantity(std::move(name), std::move(meaning), std::move(unit), {-largest, largest})
      .defaults_to(0.0);
}

inline Term whole(std::string name, std::string meaning, int lowest, int highest) {
  return {Field::integer(std::move(name), std::move(meaning)).range(lowest, highest)};
}

inline Term at(std::size_t place, Term term) {
  term.place = place;
  return term;
}

inline Term measures(Axis axis, Term term) {
  term.axis = axis;
  return term;
}

inline Term duration() {
  return {quantity("duration", "How long it runs before it stops", "s", {0, 60})};
}

inline Command action(std::string name, std::string meaning, std::string wire, Terms arguments = {},
                      Effect effect = Effect::harmless) {
  return {Role::action, std::move(name), std::move(meaning), std::move(wire), std::move(arguments),
          {},           effect};
}

inline Command stopping(Command row) {
  row.stops = true;
  return row;
}

inline Command motion(std::string name, std::string meaning, std::string wire, Terms arguments,
                      decltype(Command::plan) plan) {
  Command row = action(std::move(name), std::move(meaning), std::move(wire), std::move(arguments),
                       Effect::moves);
  row.plan = std::move(plan);
  return row;
}

inline Command query(std::string name, std::string meaning, std::string wire, Terms arguments,
                     Terms results) {
  return {Role::action,    std::move(name),      std::move(meaning),
          std::move(wire), std::move(arguments), std::move(results)};
}

/// What the robot pushes, or with `poll_s` what it is asked that often.
inline Command reading(Role role, std::string name, std::string meaning, std::string wire,
                       Terms results, double poll_s = 0) {
  return {role, std::move(name),    std::move(meaning), std::move(wire),
          {},   std::move(results), Effect::harmless,   poll_s};
}

inline Command event(std::string name, std::string meaning, std::string wire, Terms data,
                     std::string switched_by) {
  Command row =
      reading(Role::event, std::move(name), std::move(meaning), std::move(wire), std::move(data));
  row.switched_by = std::move(switched_by);
  return row;
}

inline Command parameter(std::string wire, const Term& term, Effect effect = Effect::harmless) {
  return {Role::parameter, term.field.name, term.field.meaning, std::move(wire), {term}, {},
          effect};
}

inline Command toggle(std::string name, std::string meaning, std::string wire, bool on = false) {
  return parameter(std::move(wire),
                   {Field::boolean(std::move(name), std::move(meaning)).defaults_to(on)});
}

/// Adds a parameter, and the query that reads it back.
inline void add_with_readback(Table& table, const Command& row) {
  constexpr double poll_s = 5;
  std::string wire = row.wire;
  wire.replace(wire.find("{}"), 2, "?");
  table.push_back(row);
  table.push_back(reading(Role::readback, row.name, row.meaning, wire, row.arguments, poll_s));
}

inline void add(Table& table, std::vector<Command> more) {
  for (Command& row : more) table.push_back(std::move(row));
}

// The table's two halves.
void add_moving_parts(Table& table, const Settings& settings);
void add_accessories(Table& table, const Settings& settings);

}  // namespace tactus::robomaster::rows
