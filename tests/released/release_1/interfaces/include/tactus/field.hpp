// Declares a value once; checking, `tactus plugins` and the reference all come from that.
#pragma once

#include <tactus/value.hpp>

#include <limits>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace tactus {

inline constexpr double unlimited = std::numeric_limits<double>::infinity();

/// A setting, a parameter, an action's argument or a piece of an event:
///
///     Field::integer("port", "The server's TCP port").range(1, 65535).defaults_to(6665)
struct Field {
  enum class Type : std::uint8_t {
    boolean = TACTUS_FIELD_BOOL,
    integer = TACTUS_FIELD_INTEGER,
    number = TACTUS_FIELD_NUMBER,
    text = TACTUS_FIELD_TEXT,
    path = TACTUS_FIELD_PATH,
    numbers = TACTUS_FIELD_NUMBERS,
    texts = TACTUS_FIELD_TEXTS,
    records = TACTUS_FIELD_RECORDS,
  };

  Type type = Type::number;
  std::string name;
  std::string meaning;
  std::string unit{};
  Value default_value{};  // none: required, unless is_optional
  double minimum = -unlimited;
  double maximum = unlimited;
  std::uint32_t length = 0;  // of a list; zero: any
  bool is_optional = false;
  bool is_secret = false;  // never printed
  std::vector<std::string> choices{};
  std::vector<Field> fields{};  // of each record

  static Field boolean(std::string name, std::string meaning) {
    return {Type::boolean, std::move(name), std::move(meaning)};
  }
  static Field integer(std::string name, std::string meaning) {
    return {Type::integer, std::move(name), std::move(meaning)};
  }
  static Field number(std::string name, std::string meaning) {
    return {Type::number, std::move(name), std::move(meaning)};
  }
  static Field text(std::string name, std::string meaning) {
    return {Type::text, std::move(name), std::move(meaning)};
  }
  /// Text that the engine resolves against the config file's folder.
  static Field path(std::string name, std::string meaning) {
    return {Type::path, std::move(name), std::move(meaning)};
  }
  static Field numbers(std::string name, std::string meaning) {
    return {Type::numbers, std::move(name), std::move(meaning)};
  }
  static Field texts(std::string name, std::string meaning) {
    return {Type::texts, std::move(name), std::move(meaning)};
  }
  /// An array of tables, empty by default.
  static Field records(std::string name, std::string meaning, std::vector<Field> fields) {
    return Field{Type::records, std::move(name), std::move(meaning)}
        .with(&Field::fields, std::move(fields))
        .defaults_to(Value::list());
  }

  Field defaults_to(Value value) const { return with(&Field::default_value, std::move(value)); }
  Field in(std::string unit_name) const { return with(&Field::unit, std::move(unit_name)); }
  Field range(double low, double high) const {
    return with(&Field::minimum, low).with(&Field::maximum, high);
  }
  Field one_of(std::vector<std::string> allowed) const {
    return with(&Field::choices, std::move(allowed));
  }
  Field of_length(std::uint32_t count) const { return with(&Field::length, count); }
  Field optional() const { return with(&Field::is_optional, true); }
  Field secret() const { return with(&Field::is_secret, true); }

 private:
  template <typename Member>
  Field with(Member Field::* member, Member value) const {
    Field copy = *this;
    copy.*member = std::move(value);
    return copy;
  }
};

/// What a plugin says of itself before any instance exists.
struct PluginInfo {
  std::string name;
  std::string summary;
  std::vector<Field> settings{};
};

/// Thrown from a plugin's constructor for settings that are wrong in a way that no declaration can
/// express. The engine adds the file and the line.
class SettingError : public std::runtime_error {
 public:
  SettingError(std::string setting, const std::string& problem)
      : std::runtime_error(problem), setting_(std::move(setting)) {}

  const std::string& setting() const { return setting_; }

 private:
  std::string setting_;
};

}  // namespace tactus
