#pragma once

#include <tactus/description.hpp>

#include <string>
#include <vector>

#include "core/config/document.hpp"
#include "core/loader/catalog.hpp"

namespace tactus::core {

inline constexpr std::size_t max_robots = 256;
inline constexpr std::size_t max_controllers = 1024;

struct Section {
  std::string key;  // such as robots.arm
  std::vector<Field> fields;
  Value settings;  // checked, with the defaults filled in
  Value written;   // as in the file
  Value fetched;   // likewise, but with the secrets in place of their sources
};

struct PluginSection : Section {
  std::string name;
  Plugin plugin;
  Value limits{};  // a robot's, unchecked until its joints are known

  Value plugin_settings() const;

  // Of a robot.
  Value engine_settings() const;
  /// Those of the plugin's settings that the file gives, unchecked and without defaults.
  Value written_plugin_settings() const;
  /// Nothing if it runs in the engine's process. Otherwise its group, which is empty for none.
  std::optional<std::string> isolation_group() const;
};

/// Throws PluginError if a device or a controller declares a key that its table keeps for the
/// engine.
void refuse_reserved_settings(const Plugin& plugin);

/// A whole config, checked against what the engine and its plugins declare.
struct Config {
  /// Loads the plugins that it names. Throws ConfigError.
  Config(Document parsed, Catalog catalog);

  /// Applies a robot's goal tolerances and `limits` table. Throws ConfigError if that would loosen
  /// a limit.
  void tighten_limits(const PluginSection& robot, std::vector<Joint>& joints) const;

  Document document;
  Section top;
  Section loop;
  std::vector<PluginSection> robots;
  std::vector<PluginSection> controllers;
  std::vector<PluginSection> frontends;
  bool may_enable_real_robots = true;  // false overrides enable_on_start
};

}  // namespace tactus::core
