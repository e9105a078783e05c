#include "core/config/syntax_help.hpp"

#include <algorithm>
#include <cctype>
#include <utility>

namespace tactus::core {
namespace {

constexpr int max_depth = 16;
constexpr int max_tables = 40'000;

/// The place of the last character of the string or comment that begins at `first`.
std::size_t end_of_literal(std::string_view text, std::size_t first) {
  if (text[first] == '#') return std::min(text.find('\n', first), text.size()) - 1;
  const bool triple = text.substr(first, 3) == std::string(3, text[first]);
  const std::string_view fence = text.substr(first, triple ? 3 : 1);
  for (std::size_t i = first + fence.size(); i < text.size(); ++i) {
    if (text[i] == '\\' && fence[0] == '"') {
      ++i;
    } else if (text.substr(i, fence.size()) == fence) {
      return triple ? std::min(text.find_first_not_of(fence[0], i), text.size()) - 1 : i;
    }
  }
  return text.size();
}

bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }

bool contains(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

}  // namespace

std::optional<ShapeProblem> find_shape_problem(std::string_view text) {
  int brackets = 0;
  int dots = 0;  // in the key or value being read
  int tables = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    switch (text[i]) {
      case '#':
      case '"':
      case '\'': i = end_of_literal(text, i); break;
      case '[':
      case '{': tables += brackets++ == 0 && (i == 0 || text[i - 1] == '\n') ? 1 : 0; break;
      case ']':
      case '}': --brackets; break;
      case '.': ++dots; break;
      case '=': tables += std::exchange(dots, 0); break;
      case ',':
      case '\n': dots = 0; break;
      default: break;
    }
    if (std::max(brackets, dots) > max_depth || tables > max_tables) {
      const auto line = static_cast<std::size_t>(std::ranges::count(text.substr(0, i), '\n')) + 1;
      return ShapeProblem{line, tables > max_tables
                                    ? "more than " + std::to_string(max_tables) + " tables"
                                    : "nested more than " + std::to_string(max_depth) + " deep"};
    }
  }
  return std::nullopt;
}

std::string mend_for(const std::string& line) {
  for (const char* mark : {"“", "”", "‘", "’", "„"}) {
    if (contains(line, mark)) return "use straight quotes (\"), not typographic ones";
  }
  if (contains(line, "\u00A0") || contains(line, "\u202F"))
    return "replace the non-breaking space with a plain one";
  if (contains(line, "−") || contains(line, "–")) return "use a plain minus sign (-)";
  if (contains(line, "\\")) {
    return "in double quotes a backslash begins an escape: write / in paths, or use single quotes";
  }
  const std::size_t start = line.find_first_not_of(" \t");
  if (start == std::string::npos || line[start] == '[') return "";
  if (line[start] == ';' || line[start] == '/') return "a comment begins with #";
  const std::size_t equals = line.find('=');
  if (equals == std::string::npos)
    return contains(line, ":") ? "write key = value, not key: value" : "";

  std::string value = line.substr(equals + 1, line.find('#', equals) - equals - 1);
  std::erase_if(value, [](char letter) { return letter == ' ' || letter == '\t'; });
  if (value.empty()) return "give the key a value, or remove the line";
  for (std::size_t i = 1; i + 1 < value.size() && value[0] != '['; ++i) {
    if (value[i] == ',' && is_digit(value[i - 1]) && is_digit(value[i + 1])) {
      return "a comma cannot stand in a number: write a decimal point (0.5), and no thousands "
             "separator (1000)";
    }
  }
  std::ranges::transform(value, value.begin(),
                         [](unsigned char letter) { return std::tolower(letter); });
  for (const char* word : {"true", "false", "yes", "no", "on", "off"}) {
    if (value == word) return "write true or false, in lower case";
  }
  if (contains("\"'[{", value.substr(0, 1))) return "";
  return std::ranges::count(value, '.') <= 1 && contains("+-.0123456789", value.substr(0, 1))
             ? "write a number plainly, as in 0.5 or 1000, without a unit; text needs quotes"
             : "text needs quotes";
}

}  // namespace tactus::core
