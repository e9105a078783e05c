#include "core/text/text.hpp"

#include <algorithm>
#include <cctype>
#include <cstring>
#include <numeric>

#include <spdlog/fmt/fmt.h>
#include <boost/locale/utf.hpp>

namespace tactus::core {
namespace {

char fold(char letter) {
  return letter == '-' ? '_' : static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
}

/// Levenshtein's, blind to letter case.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t substitution = diagonal + (fold(letter) == fold(b[j - 1]) ? 0 : 1);
      diagonal = std::exchange(row[j], std::min({substitution, row[j] + 1, row[j - 1] + 1}));
    }
  }
  return row.back();
}

}  // namespace

std::string repair_utf8(std::string_view text) {
  namespace utf = boost::locale::utf;
  std::string repaired;
  for (const auto* next = text.begin(); next != text.end();) {
    const auto* const first = next;
    if (utf::is_valid_codepoint(utf::utf_traits<char>::decode(next, text.end()))) {
      repaired.append(first, next);
    } else {
      repaired += "\uFFFD";
      next = first + 1;
    }
  }
  return repaired;
}

std::string escape_controls(std::string_view text) {
  std::string escaped;
  for (const char letter : text) {
    if (letter == '\n' || letter == '\t') {
      escaped += letter == '\n' ? "\\n" : "\\t";
    } else if (std::iscntrl(static_cast<unsigned char>(letter)) != 0) {
      escaped += fmt::format("\\u{:04X}", static_cast<int>(letter));
    } else {
      escaped += letter;
    }
  }
  return escaped;
}

std::string quote(std::string_view text, std::size_t most_bytes) {
  std::string inside;
  for (const char letter : repair_utf8(text.substr(0, most_bytes))) {
    if (letter == '"' || letter == '\\') inside += '\\';
    inside += letter;
  }
  return '"' + escape_controls(inside) + (text.size() > most_bytes ? "…\"" : "\"");
}

std::string to_toml(const Value& value, std::size_t most_bytes) {
  if (value.kind() == Value::Kind::none) return "nothing";
  if (value.kind() == Value::Kind::boolean) return value.boolean() ? "true" : "false";
  if (value.kind() == Value::Kind::text) return quote(value.text(), most_bytes);
  if (value.is_number()) return fmt::format("{}", value.number());

  const bool record = value.kind() == Value::Kind::record;
  std::string inside;
  for (std::size_t i = 0; i < value.items().size(); ++i) {
    if (record && value.items()[i].is_none()) continue;
    if (!inside.empty()) inside += ", ";
    if (inside.size() > most_bytes) {
      inside += "…";
      break;
    }
    if (record) inside += escape_controls(value.names()[i].substr(0, most_bytes)) + " = ";
    inside += to_toml(value.items()[i], most_bytes);
  }
  return record ? "{ " + inside + " }" : "[" + inside + "]";
}

std::string signal_name(int signal) {
  const char* name = sigabbrev_np(signal);
  return name != nullptr ? std::string("SIG") + name : "signal " + std::to_string(signal);
}

std::string join(const std::vector<std::string>& words, std::string_view separator) {
  std::string joined;
  for (std::size_t i = 0; i < words.size(); ++i) {
    if (i > 0) joined += separator;
    joined += words[i];
  }
  return joined;
}

std::string suggest(std::string_view name, const std::vector<std::string>& known) {
  name = name.substr(0, 100);
  const auto distance = [&](const std::string& candidate) {
    // A name without its unit is as good as a small slip.
    if (candidate.starts_with(std::string(name) + "_")) return std::size_t{1};
    return edit_distance(name, candidate);
  };
  const auto nearest = std::ranges::min_element(known, {}, distance);
  if (nearest == known.end()) return "there are none to choose from";
  if (distance(*nearest) == 0) return "did you mean '" + *nearest + "'? Letter case and '_' matter";
  if (distance(*nearest) <= name.size() / 3 + 1) return "did you mean '" + *nearest + "'?";
  return "expected one of " + join(known);
}

}  // namespace tactus::core
