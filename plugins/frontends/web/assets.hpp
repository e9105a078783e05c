// The files of page/ and of three.js, which embed.cmake builds into the plugin.
#pragma once

#include <span>
#include <string_view>

namespace tactus::web {

struct Asset {
  std::string_view name;
  std::string_view content;
};

std::span<const Asset> assets();

}  // namespace tactus::web
