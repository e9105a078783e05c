#include "core/loader/catalog.hpp"

#include <tactus/frontend.hpp>

#include <cstdlib>
#include <sstream>

#include <boost/dll/shared_library.hpp>

#include "core/loader/description_check.hpp"
#include "core/text/text.hpp"

namespace tactus::core {
namespace {

namespace fs = std::filesystem;

constexpr const char* device_entry = "tactus_device_entry";
constexpr const char* isolation_entry = "tactus_device_isolation";
constexpr const char* controller_entry = "tactus_controller_entry";
constexpr const char* frontend_entry = "tactus_frontend_entry";

void check_version(const char* what, std::uint32_t found, std::uint32_t spoken) {
  if (found == spoken) return;
  throw PluginError(std::string("it was built for ") + what + " version " + std::to_string(found) +
                    ", and this engine has version " + std::to_string(spoken) +
                    ": rebuild it with this engine's headers");
}

template <typename Table>
PluginInfo info_in(const Table& table) {
  PluginInfo info{detail::from_c(table.name), detail::from_c(table.summary),
                  detail::read_fields(table.settings, table.setting_count)};
  check_fields(info.settings, "setting");
  return info;
}

}  // namespace

SettingError error_from(const tactus_error& error) {
  const std::string message(error.message, strnlen(error.message, sizeof error.message));
  return {{error.setting, strnlen(error.setting, sizeof error.setting)},
          message.empty() ? "the plugin failed, and gave no reason" : message};
}

Plugin Plugin::from(const tactus_device_plugin* table) {
  if (table == nullptr) throw PluginError("its entry point gave no plugin");
  check_version("device ABI", table->abi_version, TACTUS_DEVICE_ABI_VERSION);
  const tactus_device_plugin device = detail::copy_sized(table);
  if (device.create == nullptr || device.describe == nullptr || device.read == nullptr ||
      device.write == nullptr || device.destroy == nullptr) {
    throw PluginError(
        "it lacks one of create, describe, read, write and destroy; is struct_size set?");
  }
  return {.info = info_in(device), .device = device};
}

Plugin Plugin::from(const tactus_controller_plugin* table) {
  if (table == nullptr) throw PluginError("its entry point gave no plugin");
  check_version("controller ABI", table->abi_version, TACTUS_CONTROLLER_ABI_VERSION);
  const tactus_controller_plugin controller = detail::copy_sized(table);
  if (controller.create == nullptr || controller.output == nullptr ||
      controller.update == nullptr || controller.destroy == nullptr) {
    throw PluginError("it lacks one of create, output, update and destroy; is struct_size set?");
  }
  return {.info = info_in(controller), .controller = controller};
}

Plugin Plugin::from(const FrontendPlugin* table) {
  if (table == nullptr) throw PluginError("its entry point gave no plugin");
  check_version("frontend API", table->api_version, frontend_api_version);
  Plugin plugin{.info = table->info(), .frontend = table};
  check_fields(plugin.info.settings, "setting");
  return plugin;
}

Plugin Plugin::load(const fs::path& file) try {
  if (!fs::is_regular_file(file)) throw PluginError("there is no such file");
  const auto mode = static_cast<boost::dll::load_mode::type>(RTLD_NOW | RTLD_LOCAL | RTLD_NODELETE);
  const boost::dll::shared_library library(fs::absolute(file), mode);
  Plugin plugin;
  if (library.has(device_entry)) {
    plugin = from(library.get<const tactus_device_plugin*()>(device_entry)());
    if (library.has(isolation_entry))
      plugin.isolation = &library.get<const char*(const tactus_value*)>(isolation_entry);
  } else if (library.has(controller_entry)) {
    plugin = from(library.get<const tactus_controller_plugin*()>(controller_entry)());
  } else if (library.has(frontend_entry)) {
    plugin = from(library.get<const FrontendPlugin*()>(frontend_entry)());
  } else {
    throw PluginError(std::string("it is not a Tactus plugin: it exports neither the symbol ") +
                      device_entry + " nor " + frontend_entry + " nor " + controller_entry);
  }
  plugin.file = file;
  return plugin;
} catch (const std::exception& error) {
  throw PluginError("cannot load " + file.string() + ": " + error.what());
}

fs::path program_directory() { return fs::read_symlink("/proc/self/exe").parent_path(); }

fs::path installed_plugin_directory() {
  return program_directory().parent_path() / TACTUS_PLUGIN_DIRECTORY;
}

Catalog::Catalog() {
  const char* variable = std::getenv("TACTUS_PLUGIN_PATH");
  std::istringstream folders(variable != nullptr ? variable : "");
  for (std::string folder; std::getline(folders, folder, ':');) {
    if (!folder.empty()) folders_.emplace_back(folder);
  }
  folders_.push_back(installed_plugin_directory());
}

void Catalog::search_first(const std::vector<fs::path>& folders) {
  folders_.insert(folders_.begin(), folders.begin(), folders.end());
}

std::map<std::string, fs::path> Catalog::files() const {
  std::map<std::string, fs::path> files;
  for (const fs::path& folder : folders_) {
    std::error_code absent;
    for (const auto& entry : fs::directory_iterator(folder, absent)) {
      if (entry.path().extension() == ".so") files.emplace(entry.path().stem(), entry.path());
    }
  }
  return files;
}

Plugin Catalog::load(const std::string& name, const fs::path& folder) const {
  if (built_in_.contains(name)) return built_in_.at(name);
  if (name.find('/') != std::string::npos || name.ends_with(".so"))
    return Plugin::load(folder / name);

  const auto found = files();
  for (const std::string& stem : {name, "lib" + name}) {
    if (found.contains(stem)) return Plugin::load(found.at(stem));
  }
  std::vector<std::string> names;
  names.reserve(found.size());
  for (const auto& [stem, file] : found) names.push_back(stem);
  throw PluginError("no plugin " + quote(name) + " was found in " +
                    join({folders_.begin(), folders_.end()}) + "; " + suggest(name, names));
}

}  // namespace tactus::core
