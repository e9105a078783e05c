// The one dynamic type: settings, parameters, and the data of actions and events.
#pragma once

#include <tactus/device_abi.h>

#include <cstdint>
#include <initializer_list>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

namespace tactus {

class Value {
 public:
  enum class Kind : std::uint8_t {
    none = TACTUS_VALUE_NONE,
    boolean = TACTUS_VALUE_BOOL,
    integer = TACTUS_VALUE_INTEGER,
    number = TACTUS_VALUE_NUMBER,
    text = TACTUS_VALUE_TEXT,
    list = TACTUS_VALUE_LIST,
    record = TACTUS_VALUE_RECORD,
  };

  Value() = default;
  Value(const char* text) : Value(std::string(text)) {}
  Value(std::string text) : kind_(Kind::text), text_(std::move(text)) {}

  template <typename Number, std::enable_if_t<std::is_arithmetic_v<Number>, int> = 0>
  Value(Number number) : kind_(kind_of<Number>()), number_(static_cast<double>(number)) {}

  template <typename Item>
  Value(const std::vector<Item>& items) : kind_(Kind::list), items_(items.begin(), items.end()) {}

  static Value list(std::vector<Value> items = {}) {
    Value value;
    value.kind_ = Kind::list;
    value.items_ = std::move(items);
    return value;
  }

  static Value record(std::initializer_list<std::pair<std::string_view, Value>> entries = {}) {
    Value value;
    value.kind_ = Kind::record;
    for (const auto& [name, item] : entries) value.set(name, item);
    return value;
  }

  Kind kind() const { return kind_; }
  bool is_none() const { return kind_ == Kind::none; }
  bool is_number() const { return kind_ == Kind::integer || kind_ == Kind::number; }

  // The readers never throw: a value of another kind reads as zero or empty.
  bool boolean() const { return number_ != 0; }
  std::int64_t integer() const { return static_cast<std::int64_t>(number_); }
  double number() const { return number_; }
  const std::string& text() const { return text_; }
  const std::vector<Value>& items() const { return items_; }
  /// A record's names, in the order of items().
  const std::vector<std::string>& names() const { return names_; }

  std::vector<double> numbers() const {
    std::vector<double> numbers;
    numbers.reserve(items_.size());
    for (const Value& item : items_) numbers.push_back(item.number_);
    return numbers;
  }

  std::vector<std::string> texts() const {
    std::vector<std::string> texts;
    texts.reserve(items_.size());
    for (const Value& item : items_) texts.push_back(item.text_);
    return texts;
  }

  const Value* find(std::string_view name) const {
    for (std::size_t i = 0; i < names_.size(); ++i) {
      if (names_[i] == name) return &items_[i];
    }
    return nullptr;
  }

  /// A checked record holds every declared field; an optional one that was left out is none.
  const Value& operator[](std::string_view name) const {
    if (const Value* item = find(name)) return *item;
    throw std::out_of_range("no value is named '" + std::string(name) + "'");
  }

  /// Adds an entry to a record.
  void set(std::string_view name, Value item) {
    kind_ = Kind::record;
    names_.emplace_back(name);
    items_.push_back(std::move(item));
  }

  friend bool operator==(const Value& a, const Value& b) {
    return (a.kind_ == b.kind_ || (a.is_number() && b.is_number())) && a.number_ == b.number_ &&
           a.text_ == b.text_ && a.names_ == b.names_ && a.items_ == b.items_;
  }
  friend bool operator!=(const Value& a, const Value& b) { return !(a == b); }

 private:
  template <typename Number>
  static constexpr Kind kind_of() {
    if (std::is_same_v<Number, bool>) return Kind::boolean;
    return std::is_integral_v<Number> ? Kind::integer : Kind::number;
  }

  Kind kind_ = Kind::none;
  double number_ = 0;
  std::string text_;
  std::vector<std::string> names_;
  std::vector<Value> items_;
};

}  // namespace tactus
