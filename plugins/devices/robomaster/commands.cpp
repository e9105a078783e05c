#include "commands.hpp"

#include <algorithm>
#include <cmath>
#include <sstream>
#include <stdexcept>

#include "protocol.hpp"
#include "table_rows.hpp"

namespace tactus::robomaster {
namespace {

/// No measurement comes near this, and anything below it is safe to compute with.
constexpr double largest_number = 1e10;

bool is_choice(const Field& field, const std::string& text) {
  return std::ranges::find(field.choices, text) != field.choices.end();
}

std::string encode(const Term& term, const Value& value) {
  const Field& field = term.field;
  if (field.type == Field::Type::boolean) return value.boolean() ? "on" : "off";
  if (field.type == Field::Type::text) {
    if (is_choice(field, value.text())) return value.text();
    throw std::invalid_argument(field.name + " cannot be '" + printable(value.text()) + "'");
  }
  require_within(field.name, value.number(), {field.minimum, field.maximum});
  return format_number(term.recode ? term.recode(value.number()) : value.number() / term.unit,
                       term.decimals);
}

std::optional<Value> decode_number(const Term& term, double wire) {
  const Field& field = term.field;
  const double number = term.recode ? term.recode(wire) : wire * term.unit;
  if (!(number >= field.minimum && number <= field.maximum)) return std::nullopt;
  switch (field.type) {
    case Field::Type::boolean: return number != 0;
    case Field::Type::integer: return std::llround(number);
    case Field::Type::text:
      if (number < 0 || number >= static_cast<double>(field.choices.size())) return std::nullopt;
      return field.choices[static_cast<std::size_t>(number)];
    default: return number + 0.0;  // never -0
  }
}

std::optional<Value> decode_list(const Term& term, const std::vector<double>& numbers) {
  std::vector<Value> items;
  for (std::size_t place = *term.place; place < numbers.size(); place += term.stride) {
    const auto item = decode_number(term, numbers[place]);
    if (!item) return std::nullopt;
    items.push_back(*item);
  }
  return Value::list(std::move(items));
}

std::vector<Field> fields_of(const std::vector<Term>& terms) {
  std::vector<Field> fields;
  fields.reserve(terms.size());
  for (const Term& term : terms) fields.push_back(term.field);
  return fields;
}

/// A signal's items share one unit and one range.
Signal signal_of(const Command& row, const std::vector<Term>& terms) {
  const Field& first = terms.front().field;
  const bool flags = first.type == Field::Type::boolean;
  Signal signal{row.name,
                row.meaning,
                first.unit,
                static_cast<std::uint32_t>(terms.size()),
                flags ? 0 : first.minimum,
                flags ? 1 : first.maximum,
                row.role == Role::output};
  for (std::size_t i = 0; terms.size() > 1 && i < terms.size(); ++i)
    signal.element_names.push_back(terms[i].field.name);
  return signal;
}

}  // namespace

void require_within(std::string_view name, double value, Range range) {
  constexpr double rounding = 1e-9;
  if (value >= range.lower - rounding && value <= range.upper + rounding) return;
  std::ostringstream message;
  message << name << " would be " << value << ", outside " << range.lower << " to " << range.upper;
  throw std::invalid_argument(message.str());
}

std::string Command::render(const Value& values) const {
  std::string line = wire;
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    const auto slot = line.find("{}");
    if (slot == std::string::npos) break;
    const Term& term = arguments[i];
    const Value* value = &values;
    if (values.kind() == Value::Kind::record) value = &values[term.field.name];
    if (values.kind() == Value::Kind::list) value = &values.items().at(i);
    line.replace(slot, 2, encode(term, *value));
  }
  return line;
}

std::optional<Value> Command::decode(const std::vector<double>& numbers) const {
  if (std::ranges::any_of(numbers, [](double n) { return std::abs(n) > largest_number; })) {
    return std::nullopt;
  }
  Value record = Value::record();
  for (std::size_t i = 0; i < results.size(); ++i) {
    const Term& term = results[i];
    const std::size_t place = term.place.value_or(i);
    std::optional<Value> value;
    if (term.stride == 0) {
      if (place < numbers.size()) value = decode_number(term, numbers[place]);
    } else if (term.stride == 1 || numbers.size() % term.stride == 1) {  // a count, then whole rows
      value = decode_list(term, numbers);
    }
    if (!value) return std::nullopt;
    record.set(term.field.name, *value);
  }
  return record;
}

std::optional<Value> Command::decode_reply(const std::string& reply) const {
  if (results.size() == 1 && is_choice(results[0].field, reply)) {
    return Value::record({{results[0].field.name, reply}});
  }
  const auto numbers = parse_numbers(reply);
  return numbers ? decode(*numbers) : std::nullopt;
}

Table command_table(const Settings& settings) {
  Table table;
  rows::add_moving_parts(table, settings);
  rows::add_accessories(table, settings);
  return table;
}

const Command* find(const Table& table, Role role, std::string_view name) {
  const auto found = std::ranges::find_if(
      table, [&](const Command& row) { return row.role == role && row.name == name; });
  return found == table.end() ? nullptr : &*found;
}

void describe_table(const Table& table, Description& description) {
  for (const Command& row : table) {
    switch (row.role) {
      case Role::input: description.signals.push_back(signal_of(row, row.results)); break;
      case Role::output: description.signals.push_back(signal_of(row, row.arguments)); break;
      case Role::parameter: description.parameters.push_back(row.arguments.front().field); break;
      case Role::action:
        description.actions.push_back(
            {row.name, row.meaning, fields_of(row.arguments), row.effect, row.plan != nullptr});
        break;
      case Role::event:
        description.events.push_back({row.name, row.meaning, fields_of(row.results)});
        break;
      default: break;
    }
  }
}

}  // namespace tactus::robomaster
