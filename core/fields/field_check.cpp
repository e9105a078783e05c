#include "core/fields/field_check.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include <spdlog/fmt/fmt.h>

#include "core/text/secrets.hpp"
#include "core/text/text.hpp"

namespace tactus::core {
namespace {

namespace fs = std::filesystem;
using Kind = Value::Kind;
using Type = Field::Type;

constexpr double largest_exact_integer = 9007199254740992.0;

std::string range_of(const Field& field) {
  const std::string unit = field.unit.empty() ? "" : " " + field.unit;
  const bool low = std::isfinite(field.minimum);
  const bool high = std::isfinite(field.maximum);
  if (low && high) return fmt::format(" from {} to {}{}", field.minimum, field.maximum, unit);
  if (low) return fmt::format(" of at least {}{}", field.minimum, unit);
  if (high) return fmt::format(" of at most {}{}", field.maximum, unit);
  return unit.empty() ? "" : " in" + unit;
}

std::string choices_of(const Field& field) {
  std::vector<std::string> quoted;
  quoted.reserve(field.choices.size());
  for (const std::string& choice : field.choices) quoted.push_back(quote(choice));
  return join(quoted);
}

[[noreturn]] void reject(const Field& field, const Value& value, const std::string& mend = "") {
  const std::string found = holds_secret({field}) ? "something else" : to_toml(value);
  throw FieldError(field.name, fmt::format("found {}, expected {}{}", found, expectation_of(field),
                                           mend.empty() ? "" : "; " + mend));
}

std::string mend_for_text(const Value& value) {
  const std::string& text = value.text();
  if (text == "true" || text == "false") return "remove the quotes";
  if (text.empty() || text.find_first_not_of("+-0123456789.,e") != std::string::npos) return "";
  return text.find(',') == std::string::npos ? "remove the quotes"
                                             : "remove the quotes, and write a decimal point";
}

Value checked_number(const Field& field, const Value& value) {
  const double number = value.number();
  if (!value.is_number()) reject(field, value, mend_for_text(value));
  if (!std::isfinite(number) || number < field.minimum || number > field.maximum) {
    reject(field, value);
  }
  if (field.type != Type::integer) return number;
  if (number != std::floor(number) || std::abs(number) > largest_exact_integer)
    reject(field, value);
  return value.integer();
}

Value checked_text(const Field& field, const Value& value) {
  const std::string& text = value.text();
  if (value.kind() != Kind::text)
    reject(field, value, value.items().empty() ? "put it in quotes" : "");
  if (text.size() > max_text_bytes) {
    reject(field, value,
           fmt::format("it has {} bytes, and the limit is {}", text.size(), max_text_bytes));
  }
  if (text.find('\0') != std::string::npos || repair_utf8(text) != text) {
    reject(field, value, "text must be UTF-8, without NUL");
  }
  if (!field.choices.empty() && std::ranges::find(field.choices, text) == field.choices.end()) {
    const std::string suggestion = suggest(text, field.choices);
    reject(field, value, suggestion.starts_with("did") ? suggestion : "");
  }
  return value;
}

Value checked_path(const Field& field, const Value& value, const fs::path& folder) {
  const std::string text = checked_text(field, value).text();
  if (escape_controls(text) != text || text.find('\\') != std::string::npos) {
    reject(field, value, "write / between folders, not a backslash");
  }
  const char* home = std::getenv("HOME");
  if (text.starts_with("~/") && home != nullptr) return (fs::path(home) / text.substr(2)).string();
  return text.empty() ? text : (folder / text).string();
}

Value checked_list(const Field& field, const Value& value, const fs::path& folder) {
  const std::size_t count = value.items().size();
  if (value.kind() != Kind::list) reject(field, value);
  if (count > max_list_items)
    reject(field, value, fmt::format("the limit is {} items", max_list_items));
  if (field.length != 0 && count != field.length)
    reject(field, value, fmt::format("it has {}", count));

  Field item = field;
  item.type = field.type == Type::numbers ? Type::number : Type::text;
  std::vector<Value> items;
  for (const Value& given : value.items()) {
    item.name = fmt::format("{}[{}]", field.name, items.size());
    if (field.type != Type::records) {
      items.push_back(checked(item, given));
      continue;
    }
    if (given.kind() != Kind::record) reject(field, value);
    try {
      items.push_back(checked_record(field.fields, given, folder));
    } catch (const FieldError& error) {
      throw FieldError(item.name + "." + error.key(), error.problem());
    }
  }
  return Value::list(std::move(items));
}

}  // namespace

std::string expectation_of(const Field& field) {
  const std::string list =
      field.length == 0 ? "a list of " : fmt::format("a list of {} ", field.length);
  switch (field.type) {
    case Type::boolean: return "true or false";
    case Type::integer: return "a whole number" + range_of(field);
    case Type::number: return "a number" + range_of(field);
    case Type::text:
      if (field.is_host) return "a name or an address";
      return field.choices.empty() ? "text" : "one of " + choices_of(field);
    case Type::path: return "a path";
    case Type::numbers: return list + "numbers" + range_of(field);
    case Type::texts:
      return list + (field.choices.empty() ? "texts" : "any of " + choices_of(field));
    case Type::records: break;
  }
  return list + "tables";
}

Value checked(const Field& field, const Value& value, const fs::path& folder) {
  switch (field.type) {
    case Type::boolean:
      if (value.kind() != Kind::boolean) reject(field, value, mend_for_text(value));
      return value;
    case Type::integer:
    case Type::number: return checked_number(field, value);
    case Type::text: return checked_text(field, value);
    case Type::path: return checked_path(field, value, folder);
    default: break;
  }
  const bool is_list_of_one = field.type == Type::numbers && field.length <= 1 && value.is_number();
  return checked_list(field, is_list_of_one ? Value::list({value}) : value, folder);
}

Value checked_record(const std::vector<Field>& fields, const Value& record,
                     const fs::path& folder) {
  for (const std::string& name : record.names()) {
    if (std::ranges::find(fields, name, &Field::name) == fields.end()) {
      throw FieldError(name, "unknown key; " + suggest(name, names_of(fields)));
    }
  }
  Value result = Value::record();
  for (const Field& field : fields) {
    const Value* given = record.find(field.name);
    const Value& value = given != nullptr && !given->is_none() ? *given : field.default_value;
    if (value.is_none() && !field.is_optional) {
      throw FieldError(field.name, "missing; expected " + expectation_of(field));
    }
    // A default is the declarer's own business, except that a path still needs resolving.
    const bool as_is = value.is_none() || (&value != given && field.type != Type::path);
    result.set(field.name, as_is ? value : checked(field, value, folder));
  }
  return result;
}

Value without_secrets(const Field& field, const Value& value) {
  if (field.is_secret && value != field.default_value) return hidden_secret;
  if (field.type != Type::records) return value;
  if (value.kind() != Kind::list) return record_without_secrets(field.fields, value);
  std::vector<Value> records;
  records.reserve(value.items().size());
  for (const Value& record : value.items())
    records.push_back(record_without_secrets(field.fields, record));
  return Value::list(std::move(records));
}

Value record_without_secrets(const std::vector<Field>& fields, const Value& record) {
  if (record.is_none() || !holds_secret(fields)) return record;
  if (record.kind() != Kind::record) return hidden_secret;
  Value shown = Value::record();
  for (std::size_t i = 0; i < record.names().size(); ++i) {
    const auto field = std::ranges::find(fields, record.names()[i], &Field::name);
    shown.set(record.names()[i],
              field != fields.end() ? without_secrets(*field, record.items()[i]) : hidden_secret);
  }
  return shown;
}

void remember_secrets(const Field& field, const Value& value) {
  if (field.is_secret && value != field.default_value) remember_secret(field.name, value);
  if (field.type != Type::records) return;
  for (const Value& record : value.items()) remember_secrets(field.fields, record);
}

void remember_secrets(const std::vector<Field>& fields, const Value& record) {
  for (const Field& field : fields) {
    if (const Value* value = record.find(field.name)) remember_secrets(field, *value);
  }
}

bool holds_secret(const std::vector<Field>& fields) {
  return std::ranges::any_of(
      fields, [](const Field& field) { return field.is_secret || holds_secret(field.fields); });
}

}  // namespace tactus::core
