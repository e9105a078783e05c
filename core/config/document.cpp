#include "core/config/document.hpp"

#include <tactus/text_file.hpp>

#include <algorithm>
#include <sstream>

#include <toml++/toml.h>

#include "core/config/syntax_help.hpp"
#include "core/fields/field_check.hpp"
#include "core/text/text.hpp"

namespace tactus::core {
namespace {

using Lines = std::unordered_map<std::string, std::uint32_t>;

constexpr std::size_t max_key_bytes = 128;

Value convert(const toml::node& node, const std::string& key, Lines& lines);

Value convert_table(const toml::table& table, const std::string& key, Lines& lines) {
  std::vector<std::pair<const toml::key*, const toml::node*>> entries;
  for (const auto& [name, node] : table) entries.emplace_back(&name, &node);
  std::ranges::sort(entries, [](const auto& a, const auto& b) {
    return a.first->source().begin < b.first->source().begin;
  });
  Value record = Value::record();
  for (const auto& [name, node] : entries) {
    record.set(name->str(), convert(*node, key_in(key, name->str()), lines));
  }
  return record;
}

Value convert(const toml::node& node, const std::string& key, Lines& lines) {
  lines[key] = node.source().begin.line;
  if (const auto* table = node.as_table()) return convert_table(*table, key, lines);
  if (const auto* array = node.as_array()) {
    std::vector<Value> items;
    for (const toml::node& item : *array) {
      // A list past the limit will be refused whole, so its items need no lines of their own.
      const bool placed = items.size() < max_list_items;
      items.push_back(
          convert(item, placed ? key + "[" + std::to_string(items.size()) + "]" : "", lines));
    }
    return Value::list(std::move(items));
  }
  if (const auto* text = node.as_string()) return text->get();
  if (const auto* integer = node.as_integer()) return integer->get();
  if (const auto* number = node.as_floating_point()) return number->get();
  if (const auto* boolean = node.as_boolean()) return boolean->get();
  throw toml::parse_error("no setting takes a date or a time; text needs quotes", node.source());
}

std::string line_of(const std::string& text, std::uint32_t number) {
  std::istringstream stream(text);
  std::string line;
  while (number-- > 0 && std::getline(stream, line)) {
  }
  return line;
}

}  // namespace

std::string key_in(const std::string& table, std::string_view name) {
  return (table.empty() ? "" : table + ".") + std::string(name.substr(0, max_key_bytes));
}

Document Document::read(const std::filesystem::path& file) try {
  return {read_text_file(file), file};
} catch (const std::runtime_error& error) {
  throw ConfigError(error.what());
}

Document::Document(const std::string& text, std::filesystem::path file) : file_(std::move(file)) {
  const auto place = [this](std::size_t line) {
    return file_.string() + ":" + std::to_string(line) + ": ";
  };
  if (const auto shape = find_shape_problem(text))
    throw ConfigError(place(shape->line) + shape->problem);
  try {
    root_ = convert_table(toml::parse(text), "", lines_);
    lines_.erase("");
  } catch (const toml::parse_error& error) {
    const std::string line = line_of(text, error.source().begin.line);
    const std::string mend = mend_for(line);
    throw ConfigError(place(error.source().begin.line) + std::string(error.description()) +
                      "\n    " + escape_controls(repair_utf8(line.substr(0, 200))) +
                      (mend.empty() ? "" : "\n  " + mend));
  }
}

void Document::fail(const std::string& key, const std::string& problem) const {
  std::string nearest = key;
  while (!nearest.empty() && !lines_.contains(nearest)) {
    const std::size_t cut = nearest.find_last_of(".[");
    nearest.resize(cut == std::string::npos ? 0 : cut);
  }
  const std::string line = nearest.empty() ? "" : ":" + std::to_string(lines_.at(nearest));
  throw ConfigError(file_.string() + line + ": " + escape_controls(key) + ": " + problem);
}

void Document::expect_table(const std::string& key, const Value& value) const {
  if (value.kind() != Value::Kind::record) {
    fail(key, "found " + to_toml(value) + ", expected a table such as [" + key + "]");
  }
}

Value Document::checked(const std::string& key, const std::vector<Field>& fields,
                        const Value& table) const {
  expect_table(key, table);
  try {
    return checked_record(fields, table, folder());
  } catch (const FieldError& error) {
    fail(key_in(key, error.key()), error.problem());
  }
}

}  // namespace tactus::core
