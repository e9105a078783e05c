// Checks a value against its declaration: settings, parameters and arguments alike.
#pragma once

#include <tactus/description.hpp>

#include <filesystem>
#include <stdexcept>
#include <string>
#include <vector>

#include "core/text/text.hpp"

namespace tactus::core {

inline constexpr std::size_t max_text_bytes = 4096;
inline constexpr std::size_t max_list_items = 4096;

class FieldError : public std::invalid_argument {
 public:
  FieldError(std::string key, std::string problem)
      : std::invalid_argument(key + ": " + problem),
        key_(std::move(key)),
        problem_(std::move(problem)) {}

  /// Such as joints[2].lower.
  const std::string& key() const { return key_; }
  const std::string& problem() const { return problem_; }

 private:
  std::string key_;
  std::string problem_;
};

/// The position of the part with that name. Throws std::invalid_argument, with a suggestion.
template <typename Part>
std::uint32_t named(const std::vector<Part>& parts, const std::string& name, const char* kind) {
  if (const auto index = index_of(parts, name)) return *index;
  throw std::invalid_argument("there is no " + (kind + (" " + quote(name))) + "; " +
                              suggest(name, names_of(parts)));
}

/// Such as "a whole number from 1 to 99".
std::string expectation_of(const Field& field);

/// The value in the field's own type. Paths are resolved against `folder`. Throws FieldError.
Value checked(const Field& field, const Value& value, const std::filesystem::path& folder = {});

/// Every field in declared order, with the defaults filled in. Throws FieldError.
Value checked_record(const std::vector<Field>& fields, const Value& record,
                     const std::filesystem::path& folder = {});

// With "(hidden)" in place of each secret. The value need not be checked: where there are secrets,
// whatever fits no declaration is hidden too, since it may be one that is misspelt.
Value without_secrets(const Field& field, const Value& value);
Value record_without_secrets(const std::vector<Field>& fields, const Value& record);
bool holds_secret(const std::vector<Field>& fields);

// Before a value reaches a plugin, or as it comes from one: see core/text/secrets.hpp.
void remember_secrets(const Field& field, const Value& value);
void remember_secrets(const std::vector<Field>& fields, const Value& record);

}  // namespace tactus::core
