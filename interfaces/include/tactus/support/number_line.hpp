// Lines of a word and numbers, such as "V 0.25 -0.1", which many small boards speak. The decimal
// mark is a point in every locale.
#pragma once

#include <array>
#include <initializer_list>
#include <locale>
#include <sstream>
#include <stdexcept>
#include <string>

namespace tactus::support {

/// With six decimals, and never an exponent.
inline std::string number_line(const std::string& word, std::initializer_list<double> numbers) {
  std::ostringstream line;
  line.imbue(std::locale::classic());
  line << std::fixed << word;
  for (const double number : numbers) line << ' ' << number;
  return line.str();
}

/// Throws std::runtime_error unless the line is that word and just so many finite numbers.
template <std::size_t Count>
std::array<double, Count> numbers_after(const std::string& word, const std::string& line) {
  std::istringstream words(line);
  words.imbue(std::locale::classic());
  std::string text;
  bool fits = words >> text && text == word;
  std::array<double, Count> numbers{};
  for (double& number : numbers) {
    fits = fits && (words.peek() == ' ' || words.peek() == '\t') && words >> number;
  }
  if (fits && !(words >> text)) return numbers;

  std::string shown = line.substr(0, 60);
  for (char& letter : shown) {
    if (letter < ' ' || letter > '~') letter = '?';
  }
  throw std::runtime_error("the robot sent \"" + shown + "\", not " + word + " and " +
                           std::to_string(Count) + " numbers");
}

}  // namespace tactus::support
