#pragma once

#include <tactus/field.hpp>

#include <cstdint>
#include <filesystem>
#include <stdexcept>
#include <string>
#include <string_view>
#include <unordered_map>

namespace tactus::core {

/// Something that the user must mend in a config or on the command line: exit status 2.
class ConfigError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The whole key of a name in a table, such as robots.arm. The root's key is empty. An absurdly
/// long name is cut short.
std::string key_in(const std::string& table, std::string_view name);

/// A parsed TOML file that remembers the line of each key. Tables keep the file's order.
class Document {
 public:
  /// Both throw ConfigError.
  static Document read(const std::filesystem::path& file);
  Document(const std::string& text, std::filesystem::path file);

  const Value& root() const { return root_; }
  const std::filesystem::path& file() const { return file_; }
  std::filesystem::path folder() const { return std::filesystem::absolute(file_).parent_path(); }

  /// Throws ConfigError with the line of the key, such as robots.arm.joints[1].name, or of the
  /// nearest table around it.
  [[noreturn]] void fail(const std::string& key, const std::string& problem) const;
  void expect_table(const std::string& key, const Value& value) const;
  /// checked_record, with its errors placed in the file.
  Value checked(const std::string& key, const std::vector<Field>& fields, const Value& table) const;

 private:
  std::filesystem::path file_;
  std::unordered_map<std::string, std::uint32_t> lines_;
  Value root_;
};

}  // namespace tactus::core
