#include "yaml_value.hpp"

#include <algorithm>
#include <cctype>
#include <charconv>
#include <limits>
#include <utility>

namespace tactus::support {
namespace {

using Kind = YamlNode::Kind;

constexpr std::size_t max_warnings = 20;
constexpr const char* comma_mend = "a decimal point, and no commas";

bool same_but_for_case(std::string_view a, std::string_view b) {
  return std::ranges::equal(
      a, b, [](unsigned char x, unsigned char y) { return std::tolower(x) == std::tolower(y); });
}

std::string joined(YamlValue::Words words) {
  std::string text;
  for (const std::string_view word : words) text.append(text.empty() ? "" : ", ").append(word);
  return text;
}

std::optional<double> number_in(std::string_view text) {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  if (same_but_for_case(text, ".inf")) return infinity;
  if (same_but_for_case(text, "-.inf")) return -infinity;
  double number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return number;
}

std::string describe(const YamlNode& node) {
  if (node.kind == Kind::scalar) return in_quotes(node.text);
  if (node.kind == Kind::list) return "a list of " + std::to_string(node.items.size());
  if (node.entries.empty()) return "nothing";
  std::string keys;
  for (std::size_t i = 0; i < std::min<std::size_t>(node.entries.size(), 8); ++i) {
    keys += (i == 0 ? "" : ", ") + in_quotes(node.entries[i].key);
  }
  return "a map with " + keys + (node.entries.size() > 8 ? ", ..." : "");
}

}  // namespace

YamlValue::YamlValue(YamlNode::Pointer root, std::vector<std::string>& warnings)
    : node_(std::move(root)), line_(node_->line), warnings_(&warnings) {}

void YamlValue::expect_keys(Words known) const {
  if (!is_map()) reject("a map with keys such as " + in_quotes(*known.begin()));
  for (const YamlNode::Entry& entry : node_->entries) {
    if (std::ranges::find(known, entry.key) == known.end()) check_key(entry, known);
  }
}

void YamlValue::check_key(const YamlNode::Entry& entry, Words known) const {
  const std::string key = in_quotes(entry.key);
  for (const std::string_view name : known) {
    if (same_but_for_case(name, entry.key)) {
      throw YamlError(entry.line, where() + "found the key " + key + ", expected " +
                                      in_quotes(name) + ": letter case matters");
    }
  }
  // Between braces, "x: 0,5" is x: 0 and then a key 5; "x:0.5" is one key.
  if (entry.value->kind == Kind::nothing && number_in(entry.key)) {
    throw YamlError(entry.line, where() + "found " + key +
                                    " after a comma, expected a key: write numbers with " +
                                    comma_mend);
  }
  if (entry.key.find(':') != std::string::npos && entry.value->kind == Kind::nothing) {
    throw YamlError(entry.line, where() + "found " + key + ", expected a space after the colon");
  }
  // Not an error, because the drivers that these files are written for ignore such keys too.
  if (warnings_->size() < max_warnings) {
    warnings_->push_back(std::to_string(entry.line) + ": " + where() + "ignored the unknown key " +
                         key + "; the known ones are " + joined(known));
  }
}

std::optional<YamlValue> YamlValue::find(std::string_view key) const {
  const auto entry = std::ranges::find(node_->entries, key, &YamlNode::Entry::key);
  if (entry == node_->entries.end() || entry->value->kind == Kind::nothing) return std::nullopt;
  return child(*entry);
}

YamlValue YamlValue::operator[](std::string_view key) const {
  const auto entry = std::ranges::find(node_->entries, key, &YamlNode::Entry::key);
  if (entry == node_->entries.end()) reject("the key " + in_quotes(key));
  return child(*entry);
}

std::vector<YamlValue> YamlValue::items(std::size_t fewest, std::size_t most,
                                        const std::string& what) const {
  if (node_->kind != Kind::list || node_->items.size() < fewest || node_->items.size() > most) {
    reject("a list of " + what);
  }
  std::vector<YamlValue> items;
  items.reserve(node_->items.size());
  for (const YamlNode::Pointer& item : node_->items) {
    items.push_back(child(item, item->line, path_ + "[" + std::to_string(items.size()) + "]"));
  }
  return items;
}

std::string YamlValue::one_line(std::size_t max_bytes) const {
  const std::string& text = node_->text;
  if (node_->kind != Kind::scalar || text.size() > max_bytes ||
      std::ranges::any_of(text, [](unsigned char c) { return c < ' '; })) {
    reject("one line of text, of at most " + std::to_string(max_bytes) +
           " bytes, in single quotes if it has backslashes");
  }
  return text;
}

std::string YamlValue::one_of(Words choices) const {
  if (std::ranges::find(choices, node_->text) == choices.end()) reject("one of " + joined(choices));
  return node_->text;
}

double YamlValue::number(double lowest, double highest, const std::string& what) const {
  const std::optional<double> number = number_in(node_->text);
  if (number && *number >= lowest && *number <= highest) return *number;
  if (node_->text.find(',') != std::string::npos) reject(what + ", with " + comma_mend);
  const bool plain = std::ranges::all_of(node_->text, [](unsigned char c) { return c < 0x80; });
  reject(plain ? what : what + ", in plain ASCII with '-' for minus");
}

void YamlValue::reject(const std::string& expected) const {
  throw YamlError(line_, where() + "found " + describe(*node_) + ", expected " + expected);
}

void YamlValue::warn(const std::string& problem) const {
  warnings_->push_back(std::to_string(line_) + ": " + where() + problem);
}

YamlValue YamlValue::child(YamlNode::Pointer node, int line, std::string path) const {
  YamlValue value(std::move(node), *warnings_);
  value.line_ = line;
  value.path_ = std::move(path);
  return value;
}

YamlValue YamlValue::child(const YamlNode::Entry& entry) const {
  return child(entry.value, entry.line, path_.empty() ? entry.key : path_ + "." + entry.key);
}

}  // namespace tactus::support
