#pragma once

#include <fcntl.h>

#include <filesystem>
#include <string>

#include "core/isolation/descriptor.hpp"

namespace tactus::core {

/// A plugin's file as it was at one moment. A process that replaces a crashed one must stop the
/// robot, so it loads that build and not whatever a compiler has since put in its place.
class LibraryFile {
 public:
  /// Throws std::system_error.
  explicit LibraryFile(const std::filesystem::path& path)
      : path_(std::filesystem::absolute(path)),
        held_(open(path_.c_str(), O_RDONLY | O_CLOEXEC), "cannot open " + path_.string()) {}

  const std::filesystem::path& path() const { return path_; }

  /// Its own path while that still holds, since it may find other libraries relative to itself.
  std::string path_to_load() const {
    const std::string held =
        "/proc/" + std::to_string(getpid()) + "/fd/" + std::to_string(held_.number());
    std::error_code gone;
    const bool replaced =
        std::filesystem::exists(held, gone) && !std::filesystem::equivalent(path_, held, gone);
    return replaced ? held : path_.string();
  }

 private:
  std::filesystem::path path_;
  Descriptor held_;
};

}  // namespace tactus::core
