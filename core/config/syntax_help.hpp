// What the TOML parser does not do for us: limits on shape, and advice for common slips.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace tactus::core {

struct ShapeProblem {
  std::size_t line;
  std::string problem;
};

/// Before parsing, which recurses on depth and is quadratic in the number of dotted tables.
std::optional<ShapeProblem> find_shape_problem(std::string_view text);

/// For a line that the parser has rejected; empty if nothing comes to mind.
std::string mend_for(const std::string& line);

}  // namespace tactus::core
