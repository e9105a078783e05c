// Reads a client's JSON, with errors that name the culprit. Everything here throws a Refusal.
#pragma once

#include <nlohmann/json.hpp>
#include <tactus/support/json.hpp>

#include <algorithm>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "http.hpp"
#include "limits.hpp"

namespace tactus::web {

[[noreturn]] inline void refuse(const std::string& reason) {
  throw Refusal(Status::bad_request, reason);
}

/// Bounds the tree before it is built, since a few bytes of text can ask for many of memory.
inline void check_json_size(std::string_view text) {
  std::size_t depth = 0;
  std::size_t values = 1;
  bool in_string = false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char letter = text[i];
    if (letter == '"') {
      in_string = !in_string;
    } else if (in_string) {
      if (letter == '\\') ++i;
    } else if (letter == '[' || letter == '{') {
      ++values;
      if (++depth > max_json_depth) {
        refuse("JSON may be nested " + std::to_string(max_json_depth) + " levels deep at most");
      }
    } else if (letter == ']' || letter == '}') {
      if (depth > 0) --depth;
    } else if (letter == ',') {
      ++values;
    }
  }
  if (values > max_json_values) {
    refuse("JSON may hold " + std::to_string(max_json_values) + " values at most");
  }
}

inline Json parse_json(std::string_view text) {
  check_json_size(text);
  try {
    return Json::parse(text);
  } catch (const Json::exception& error) {
    constexpr std::size_t longest = 200;  // the message quotes the input
    const std::string_view message = error.what();
    refuse("this is not JSON: " + std::string(message.substr(message.find(' ') + 1, longest)));
  }
}

/// The members of one JSON object. One that is null counts as left out.
class Arguments {
 public:
  Arguments(const Json& object, std::string owner) : object_(object), owner_(std::move(owner)) {
    if (!object.is_object()) refuse(owner_ + " needs a JSON object, not " + object.type_name());
  }

  const Json* find(const char* name) {
    if (std::ranges::find(known_, name) == known_.end()) known_.emplace_back(name);
    const auto member = object_.find(name);
    return member == object_.end() || member->is_null() ? nullptr : &*member;
  }

  const Json& any(const char* name) {
    const Json* member = find(name);
    if (member == nullptr) refuse(owner_ + " needs " + excerpt(name));
    return *member;
  }

  bool flag(const char* name) {
    return find(name) != nullptr && typed(name, &Json::is_boolean, "true or false").get<bool>();
  }

  double number(const char* name) { return typed(name, &Json::is_number, "a number"); }

  std::uint64_t count(const char* name, std::uint64_t maximum) {
    const auto count =
        typed(name, &Json::is_number_unsigned, "a whole number, 0 or more").get<std::uint64_t>();
    if (count > maximum) wrong(name, "at most " + std::to_string(maximum));
    return count;
  }

  std::string text(const char* name) { return typed(name, &Json::is_string, "text"); }

  const Json& list(const char* name) { return typed(name, &Json::is_array, "a list"); }

  std::vector<double> numbers(const char* name) {
    return list_of(name, &Json::is_number, "a list of numbers");
  }

  std::vector<double> optional_numbers(const char* name) {
    return find(name) != nullptr ? numbers(name) : std::vector<double>();
  }

  std::vector<std::string> optional_texts(const char* name) {
    if (find(name) == nullptr) return {};
    return list_of(name, &Json::is_string, "a list of texts");
  }

  [[noreturn]] void wrong(std::string_view name, const std::string& expected) const {
    refuse(excerpt(name) + " of " + owner_ + " must be " + expected);
  }

  /// Call it last. A misspelt option would otherwise move the robot as if it had not been given.
  void refuse_the_rest() const {
    for (const auto& [name, value] : object_.get_ref<const Json::object_t&>()) {
      if (std::ranges::find(known_, name) != known_.end()) continue;
      std::string choices;
      for (const auto known : known_) choices.append(choices.empty() ? "" : ", ").append(known);
      refuse(owner_ + " does not take " + excerpt(name) + "; it takes " +
             (choices.empty() ? "nothing" : choices));
    }
  }

 private:
  using Test = bool (Json::*)() const;

  const Json& typed(const char* name, Test test, const char* expected) {
    const Json& member = any(name);
    if (!(member.*test)()) wrong(name, expected);
    return member;
  }

  const Json& list_of(const char* name, Test test, const char* expected) {
    const Json& items = typed(name, &Json::is_array, expected);
    for (const Json& item : items) {
      if (!(item.*test)()) wrong(name, expected);
    }
    return items;
  }

  const Json& object_;
  std::string owner_;
  std::vector<std::string_view> known_;
};

}  // namespace tactus::web
