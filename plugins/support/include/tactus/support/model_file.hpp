// What the readers of a robot's model give, whatever the file's format.
#pragma once

#include <tactus/description.hpp>

#include <string>
#include <vector>

namespace tactus::support {

struct ModelFile {
  Description description;  // who made it, its joints, its chains and its links
  std::vector<std::string> warnings;
};

}  // namespace tactus::support
