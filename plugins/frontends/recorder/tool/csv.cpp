#include "csv.hpp"

#include <array>
#include <charconv>
#include <utility>

namespace tactus::recorder {

void CsvLine::add_text(std::string_view text) {
  constexpr std::string_view separators = ",;\t\r\n";  // a spreadsheet may split at any of them
  const auto is_among = [](char letter, std::string_view letters) {
    return letters.find(letter) != std::string_view::npos;
  };
  const bool is_quoted = text.find_first_of(",;\t\r\n\"") != std::string_view::npos;
  if (is_quoted) line_ += '"';
  for (bool may_begin_cell = true; const char letter : text) {
    if (may_begin_cell && is_among(letter, "=+-@\t\r")) line_ += '\'';
    if (letter == '"') line_ += '"';
    const bool is_control = static_cast<unsigned char>(letter) < ' ';
    line_ += is_control && !is_among(letter, separators) ? '?' : letter;
    may_begin_cell = is_among(letter, separators) || (may_begin_cell && is_among(letter, " \""));
  }
  line_ += is_quoted ? "\"," : ",";
}

void CsvLine::add_number(double number) {
  std::array<char, 32> digits{};
  line_.append(digits.data(), std::to_chars(digits.begin(), digits.end(), number).ptr) += ',';
}

void CsvLine::add_integer(std::uint64_t integer) { line_ += std::to_string(integer) + ','; }

void CsvLine::add_seconds(std::uint64_t ns) {
  constexpr std::uint64_t ns_per_s = 1'000'000'000;
  std::string fraction = std::to_string(ns_per_s + ns % ns_per_s);  // keeps the leading zeros
  fraction.front() = '.';
  line_ += std::to_string(ns / ns_per_s) + fraction + ',';
}

std::string CsvLine::take() {
  line_.back() = '\n';
  return std::exchange(line_, {});
}

}  // namespace tactus::recorder
