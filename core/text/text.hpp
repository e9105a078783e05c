// Small jobs on text that the rest of core shares.
#pragma once

#include <tactus/value.hpp>

#include <string>
#include <string_view>
#include <vector>

namespace tactus::core {

/// With U+FFFD in place of each byte that is not well-formed UTF-8.
std::string repair_utf8(std::string_view text);
/// With control characters written as escapes, so that it stays one harmless line.
std::string escape_controls(std::string_view text);
/// In double quotes as TOML would have it, and cut short past that many bytes.
std::string quote(std::string_view text, std::size_t most_bytes = 80);
/// As TOML would have it.
std::string to_toml(const Value& value, std::size_t most_bytes = 80);
/// Such as SIGSEGV.
std::string signal_name(int signal);
std::string join(const std::vector<std::string>& words, std::string_view separator = ", ");

/// What to say after "unknown name": the nearest known one if any is near, otherwise all of them.
std::string suggest(std::string_view name, const std::vector<std::string>& known);

template <typename Part>
std::vector<std::string> names_of(const std::vector<Part>& parts) {
  std::vector<std::string> names;
  names.reserve(parts.size());
  for (const Part& part : parts) names.push_back(part.name);
  return names;
}

}  // namespace tactus::core
