// Names in a message.
#pragma once

#include <string>
#include <vector>

namespace tactus::support {

/// Such as "'a', 'b' and 3 more".
inline std::string name_list(const std::vector<std::string>& names, std::size_t most = 8) {
  std::string list;
  for (std::size_t i = 0; i < names.size() && i < most; ++i) {
    list += (i == 0 ? "'" : ", '") + names[i] + "'";
  }
  if (names.size() > most) list += " and " + std::to_string(names.size() - most) + " more";
  return list;
}

}  // namespace tactus::support
