// Finds plugins and loads their libraries.
#pragma once

#include <tactus/controller_abi.h>
#include <tactus/detail/unmarshal.hpp>

#include <filesystem>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

namespace tactus {
struct FrontendPlugin;
}

namespace tactus::core {

using detail::PluginError;

/// What a plugin's failed call has said, even if that is nothing.
SettingError error_from(const tactus_error& error);

/// A library is never unloaded: threads and statics of what it links may outlive its instances.
struct Plugin {
  // These throw PluginError.
  static Plugin load(const std::filesystem::path& file);
  static Plugin from(const tactus_device_plugin* table);
  static Plugin from(const tactus_controller_plugin* table);
  static Plugin from(const FrontendPlugin* table);

  std::string_view kind() const {
    return device ? "device" : controller ? "controller" : "frontend";
  }

  std::filesystem::path file;
  PluginInfo info;
  std::optional<tactus_device_plugin> device;  // exactly one of these three
  std::optional<tactus_controller_plugin> controller;
  const FrontendPlugin* frontend = nullptr;
  const char* (*isolation)(const tactus_value* settings) = nullptr;  // see <tactus/isolation.h>
};

/// The folder that holds the running program.
std::filesystem::path program_directory();
/// The folder of the plugins that came with it.
std::filesystem::path installed_plugin_directory();

class Catalog {
 public:
  /// Searches TACTUS_PLUGIN_PATH, then the folder that was installed with the program.
  Catalog();

  void search_first(const std::vector<std::filesystem::path>& folders);
  /// For a plugin that is part of the program.
  void add(const Plugin& plugin) { built_in_[plugin.info.name] = plugin; }

  /// A name with a slash or ending in .so is a path, from `folder`. Throws PluginError.
  Plugin load(const std::string& name, const std::filesystem::path& folder = {}) const;
  /// Every library in the folders, by name; of two with one name, the first.
  std::map<std::string, std::filesystem::path> files() const;

 private:
  std::vector<std::filesystem::path> folders_;
  std::map<std::string, Plugin> built_in_;
};

}  // namespace tactus::core
