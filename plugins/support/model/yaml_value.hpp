// Typed reading of a YAML tree. Each error gives the line, the key, the value and what was
// expected.
#pragma once

#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "yaml_tree.hpp"

namespace tactus::support {

/// Every member throws YamlError for a value of the wrong kind.
class YamlValue {
 public:
  using Words = std::initializer_list<std::string_view>;

  /// `warnings` collects what is ignored or assumed, each as "line: problem".
  YamlValue(YamlNode::Pointer root, std::vector<std::string>& warnings);

  /// A map. Other keys than these get a warning, or an error if only their letter case differs.
  void expect_keys(Words known) const;
  /// None if the key is missing or has no value.
  std::optional<YamlValue> find(std::string_view key) const;
  YamlValue operator[](std::string_view key) const;
  bool is_map() const { return node_->kind == YamlNode::Kind::map; }

  /// `what` says how many of what, as in "3 axes".
  std::vector<YamlValue> items(std::size_t fewest, std::size_t most, const std::string& what) const;
  std::string one_line(std::size_t max_bytes) const;
  std::string one_of(Words choices) const;
  /// `.inf` and `-.inf` are numbers, but pass only a range that includes them.
  double number(double lowest, double highest, const std::string& what) const;

  [[noreturn]] void reject(const std::string& expected) const;
  void warn(const std::string& problem) const;

  /// Gives the key's value, if there is one, to `read`. A mistake in it is only a warning.
  template <typename Read>
  void read_or_warn(std::string_view key, Read read) const try {
    if (const auto value = find(key)) read(*value);
  } catch (const YamlError& error) {
    warnings_->push_back(std::string(error.what()) + "; ignored " + in_quotes(key));
  }

 private:
  YamlValue child(YamlNode::Pointer node, int line, std::string path) const;
  YamlValue child(const YamlNode::Entry& entry) const;
  void check_key(const YamlNode::Entry& entry, Words known) const;
  std::string where() const { return path_.empty() ? "" : path_ + ": "; }

  YamlNode::Pointer node_;
  int line_;
  std::string path_;  // such as joint_info[2].joint_limits.velocity
  std::vector<std::string>* warnings_;
};

}  // namespace tactus::support
