// A plugin may quote a secret in a log line or a reason, where no declaration marks it. So the
// secrets that the engine has seen are known by their text too. For any thread but the loop's.
#pragma once

#include <tactus/value.hpp>

#include <string>
#include <string_view>

namespace tactus::core {

inline constexpr const char* hidden_secret = "(hidden)";
/// Anything shorter is part of too much other text.
inline constexpr std::size_t shortest_known_secret = 4;
inline constexpr std::size_t known_secrets_per_name = 256;

/// Every text and whole number in the value. Of each name, the newest are kept.
void remember_secret(const std::string& name, const Value& value);

std::string without_known_secrets(std::string_view text);
Value without_known_secrets_in(const Value& value);

}  // namespace tactus::core
