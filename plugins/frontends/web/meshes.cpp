#include "meshes.hpp"

#include <strings.h>

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <fstream>
#include <system_error>

#include "http.hpp"
#include "limits.hpp"

namespace tactus::web {
namespace {

// A model from elsewhere could name any file of this machine as its mesh.
bool has_mesh_extension(const std::filesystem::path& file) {
  const auto is = [&](const char* wanted) {
    return strcasecmp(file.extension().c_str(), wanted) == 0;
  };
  return is(".stl") || is(".dae") || is(".obj");
}

Refusal unreadable(const std::string& why) {
  return {Status::not_found, "the file cannot be read: " + why};
}

}  // namespace

std::vector<std::string_view> mesh_paths(const Description& robot) {
  std::vector<std::string_view> paths;
  for (const Link& link : robot.links) {
    for (const Shape& shape : link.shapes) {
      if (shape.kind != Shape::Kind::mesh) continue;
      if (std::ranges::find(paths, shape.mesh_path) == paths.end())
        paths.emplace_back(shape.mesh_path);
    }
  }
  return paths;
}

std::string mesh_name(std::string_view path) {
  return std::string(path.substr(path.rfind('/') + 1));
}

std::string read_mesh(std::string_view path) {
  const std::filesystem::path file(path);
  if (!has_mesh_extension(file)) {
    throw Refusal(Status::forbidden, "only .stl, .dae and .obj files are served");
  }
  // This also fails for a pipe or a device, which could block for ever.
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(file, error);
  if (error) throw unreadable(error.message());
  if (size > max_mesh_bytes) {
    throw Refusal(Status::content_too_large,
                  "the file is over the limit of " + std::to_string(max_mesh_bytes / mib) + " MiB");
  }
  std::ifstream stream(file, std::ios::binary);
  if (!stream) throw unreadable(std::generic_category().message(errno));
  std::string bytes(size, '\0');
  if (!stream.read(bytes.data(), static_cast<std::streamsize>(size)))
    throw unreadable("it ends early");
  return bytes;
}

}  // namespace tactus::web
