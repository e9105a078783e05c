// Copies what a device plugin declares out of its C structs. All of it throws PluginError.
#pragma once

#include <tactus/device_abi.h>
#include <tactus/description.hpp>

#include <algorithm>
#include <cstring>

#include "core/loader/catalog.hpp"

namespace tactus::core {

/// A struct from an older plugin is shorter, and the fields that it lacks read as zero.
template <typename Struct>
Struct copy_sized(const Struct* given) {
  if (given == nullptr) throw PluginError("it passed a null pointer in place of a struct");
  if (given->struct_size == 0) throw PluginError("it passed a struct whose struct_size is not set");
  Struct copy{};
  std::memcpy(&copy, given, std::min<std::size_t>(given->struct_size, sizeof copy));
  return copy;
}

std::string message_of(const tactus_error& error);

PluginInfo read_plugin_info(const tactus_device_plugin& plugin);

/// As the device gives it: unchecked, and without the base chain.
Description read_description(const tactus_device_plugin& plugin, void* device);

}  // namespace tactus::core
