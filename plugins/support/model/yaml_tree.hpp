// A YAML file as a tree of bounded size, in which every node knows its line.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace tactus::support {

inline constexpr std::size_t max_yaml_bytes = 1 << 20;
// These two count each alias as a copy of what it stands for.
inline constexpr std::size_t max_yaml_depth = 32;
inline constexpr std::size_t max_yaml_nodes = 100'000;

struct YamlNode {
  enum class Kind : std::uint8_t { nothing, scalar, list, map };
  using Pointer = std::shared_ptr<const YamlNode>;  // aliases share their node

  struct Entry {
    std::string key;
    int line = 0;
    Pointer value;
  };

  Kind kind = Kind::nothing;
  int line = 0;
  std::string text{};            // of a scalar
  std::vector<Pointer> items{};  // of a list
  std::vector<Entry> entries{};  // of a map: its own, then those that `<<` adds
};

/// A mistake in the file; what() is "line: problem".
class YamlError : public std::runtime_error {
 public:
  YamlError(int line, const std::string& problem)
      : std::runtime_error(std::to_string(line) + ": " + problem) {}
};

/// Throws YamlError.
YamlNode::Pointer parse_yaml(const std::string& text);

/// For a message: in quotes, short, and on one line.
std::string in_quotes(std::string_view text);

}  // namespace tactus::support
