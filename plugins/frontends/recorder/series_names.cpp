#include "series_names.hpp"

#include <algorithm>
#include <charconv>
#include <string>
#include <system_error>

namespace tactus::recorder {

namespace fs = std::filesystem;

namespace {

/// Zero if the name is not one of the series.
std::uint64_t number_in_series(const fs::path& base, const std::string& name) {
  if (name == base.filename()) return 1;
  const std::size_t digits_begin = base.stem().string().size() + 1;
  if (name.size() <= digits_begin) return 0;
  std::uint32_t number = 0;
  std::from_chars(name.data() + digits_begin, name.data() + name.size(), number);
  return numbered_path(base, number).filename() == name ? number : 0;
}

}  // namespace

fs::path numbered_path(const fs::path& base, std::uint64_t number) {
  if (number == 1) return base;
  std::string digits = std::to_string(number);
  if (digits.size() < 4) digits.insert(0, 4 - digits.size(), '0');
  return base.parent_path() / (base.stem().string() + '.' + digits + base.extension().string());
}

std::vector<std::uint64_t> numbers_in_use(const fs::path& base) {
  std::vector<std::uint64_t> found;
  std::error_code unlistable;
  for (const auto& entry : fs::directory_iterator(fs::absolute(base).parent_path(), unlistable)) {
    if (const auto number = number_in_series(base, entry.path().filename()))
      found.push_back(number);
  }
  std::ranges::sort(found);
  return found;
}

fs::path base_of(const fs::path& path) {
  const std::string with_extension = path.stem().stem().string() + path.extension().string();
  for (const std::string& name : {with_extension, path.stem().string()}) {
    if (number_in_series(name, path.filename()) > 1) return path.parent_path() / name;
  }
  return path;
}

}  // namespace tactus::recorder
