#include "stl_corners.hpp"

#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <set>

namespace tactus::physics {
namespace {

using Corner = std::array<float, 3>;

constexpr std::size_t title_bytes = 80;
constexpr std::size_t triangle_bytes = 50;  // a normal, three corners and an attribute

}  // namespace

std::vector<float> stl_corners(const std::string& path) {
  std::set<Corner> corners;
  const auto add = [&](const Corner& corner) {
    if (std::isfinite(corner[0] + corner[1] + corner[2])) corners.insert(corner);
  };
  std::ifstream file(path, std::ios::binary);
  std::array<char, title_bytes + sizeof(std::uint32_t)> head{};
  file.read(head.data(), head.size());
  std::uint32_t triangles = 0;
  std::memcpy(&triangles, &head[title_bytes], sizeof triangles);

  // A binary file's title may begin with "solid" too, but text gives an absurd count.
  if (std::filesystem::file_size(path) >=
      head.size() + std::uintmax_t{triangle_bytes} * triangles) {
    std::array<char, triangle_bytes> bytes{};
    for (; triangles > 0 && file.read(bytes.data(), bytes.size()); --triangles) {
      std::array<Corner, 3> triangle{};
      std::memcpy(triangle.data(), &bytes[sizeof(Corner)], sizeof triangle);
      for (const Corner& corner : triangle) add(corner);
    }
  } else {
    file.clear();
    file.seekg(0);
    for (std::string word; file >> word;) {
      if (Corner at{}; word == "vertex" && file >> at[0] >> at[1] >> at[2]) add(at);
    }
  }
  std::vector<float> numbers;
  for (const Corner& corner : corners) numbers.insert(numbers.end(), corner.begin(), corner.end());
  return numbers;
}

}  // namespace tactus::physics
