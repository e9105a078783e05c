// Reads STL, since MuJoCo refuses a file that is text, or that has over 200,000 triangles.
#pragma once

#include <string>
#include <vector>

namespace tactus::physics {

/// The x, y and z of each distinct corner, which is all that a convex hull needs. None if the file
/// is not STL.
std::vector<float> stl_corners(const std::string& path);

}  // namespace tactus::physics
