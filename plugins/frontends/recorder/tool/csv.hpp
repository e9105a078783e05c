// The cells of a CSV line, in a form that no spreadsheet takes for a formula.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace tactus::recorder {

class CsvLine {
 public:
  void add_text(std::string_view text);
  /// In the fewest digits that read back as the same number.
  void add_number(double number);
  void add_integer(std::uint64_t integer);
  void add_seconds(std::uint64_t ns);
  void add_empty() { line_ += ','; }

  /// Returns the line with its newline, and begins the next.
  std::string take();

 private:
  std::string line_;  // each cell with a comma after it
};

}  // namespace tactus::recorder
