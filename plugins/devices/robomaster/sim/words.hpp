// Text as the robot reads and writes it. Requests are cut at single spaces, and never trimmed.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <initializer_list>
#include <iomanip>
#include <optional>
#include <sstream>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace tactus::robomaster::sim {

/// Thrown for what the robot answers with "fail".
struct Fail : std::exception {};

inline void require(bool condition) {
  if (!condition) throw Fail();
}

inline std::vector<std::string> cut(std::string_view text, char separator) {
  std::vector<std::string> pieces(1);
  for (const char letter : text) {
    if (letter == separator) {
      pieces.emplace_back();
    } else {
      pieces.back() += letter;
    }
  }
  return pieces;
}

/// Each value is followed by a space, the last one too.
inline std::string print(std::initializer_list<double> values, int decimals = 3) {
  std::ostringstream text;
  text << std::fixed << std::setprecision(decimals);
  for (const double value : values) text << value << ' ';
  return text.str();
}

inline std::string print_whole(double value) { return std::to_string(std::lround(value)) + " "; }

class Words {
 public:
  explicit Words(std::vector<std::string> words)
      : words_(std::move(words)), is_query_(std::erase(words_, "?") > 0) {}

  std::string object() const { return words_.empty() ? "" : words_[0]; }
  /// "chassis speed", or "chassis speed ?" for a query.
  std::string verb() const {
    return object() + (words_.size() > 1 ? " " + words_[1] : "") + (is_query_ ? " ?" : "");
  }

  /// The word after a key. With no key, the value of a verb that takes only one.
  std::optional<std::string> text(std::string_view key = {}) const {
    if (words_.size() < 3) return std::nullopt;
    if (key.empty()) return words_.back();
    const auto found = std::find(words_.begin() + 2, words_.end() - 1, key);
    return found == words_.end() - 1 ? std::nullopt : std::optional(found[1]);
  }

  double number(std::string_view key, double lowest, double highest,
                std::optional<double> otherwise = {}) const {
    const auto word = text(key);
    if (!word && otherwise) return *otherwise;
    require(word && !word->empty());
    char* end = nullptr;
    const double value = std::strtod(word->c_str(), &end);
    require(*end == '\0' && value >= lowest && value <= highest);
    return value;
  }

  std::string choice(std::string_view key, std::initializer_list<std::string_view> choices) const {
    const auto word = text(key);
    require(word && std::ranges::find(choices, *word) != choices.end());
    return *word;
  }

  bool is_on(std::string_view key = {}) const { return choice(key, {"on", "off"}) == "on"; }

 private:
  std::vector<std::string> words_;
  bool is_query_;
};

}  // namespace tactus::robomaster::sim
