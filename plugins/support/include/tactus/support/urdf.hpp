// Reads a robot from URDF. Link tactus::urdf.
#pragma once

#include <tactus/support/model_file.hpp>
#include <tactus/support/model_options.hpp>

#include <string>
#include <vector>

namespace tactus::support {

/// What only a simulator needs to know of a link, and of the joint that holds it.
struct LinkPhysics {
  std::vector<Shape> collisions{};
  std::vector<std::string> missing_meshes{};  // of collisions, as the file names them
  double damping = 0;
  double friction = 0;
};

struct UrdfFile : ModelFile {
  std::vector<LinkPhysics> physics;  // by link
};

/// Throws std::runtime_error. That and each warning begin with the path, and the line if any.
UrdfFile read_urdf(const std::string& path, const ModelOptions& options = {});

/// For a device that derives limits of its own: it makes no chains, and leaves at zero each limit
/// that neither the file nor the options give.
UrdfFile read_urdf_links(const std::string& path, const ModelOptions& options);

}  // namespace tactus::support
