// Turns the file names in a URDF into paths on this machine.
#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace tactus::support {

class MeshFinder {
 public:
  MeshFinder(const std::filesystem::path& urdf, std::string package_path);

  /// The absolute path of a file that exists.
  std::optional<std::string> find(const std::string& name);

 private:
  /// Every folder that may be the package, the likeliest first.
  std::vector<std::filesystem::path> folders_of(const std::string& package) const;

  std::filesystem::path folder_;
  std::string package_path_;
  std::map<std::string, std::vector<std::filesystem::path>> packages_;
};

}  // namespace tactus::support
