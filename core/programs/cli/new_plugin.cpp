#include <algorithm>
#include <array>
#include <cctype>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <map>
#include <string_view>
#include <system_error>

#include <spdlog/fmt/fmt.h>

#include "core/config/document.hpp"
#include "core/loader/catalog.hpp"
#include "core/loader/description_check.hpp"
#include "core/programs/cli/commands.hpp"
#include "core/text/text.hpp"

namespace tactus::cli {
namespace {

namespace fs = std::filesystem;
using core::ConfigError;

struct TemplateFile {
  const char* name;
  const char* text;
};

struct Template {
  const char* kind;
  const char* class_suffix;
  const char* companions;  // of the source
  const char* check_flags;
  std::vector<TemplateFile> files;
};

const Template device_template{"device",
                               "Device",
                               "a test and a config",
                               " --move",
                               {
#include "device_template.inc"
                               }};

const Template controller_template{"controller",
                                   "Controller",
                                   "a config",
                                   "",
                                   {
#include "controller_template.inc"
                                   }};

// Targets that CMake keeps for itself.
constexpr std::array<std::string_view, 12> reserved_names{
    "all",        "clean",         "depend",
    "edit_cache", "help",          "list_install_components",
    "install",    "package",       "package_source",
    "preinstall", "rebuild_cache", "test"};

void check_name(const std::string& name, const char* kind, const fs::path& built_in_plugins) {
  if (!core::is_identifier(name)) {
    throw ConfigError(fmt::format("found the name {}, but a {}'s name {}, such as my_{}",
                                  core::quote(name), kind, core::identifier_rule, kind));
  }
  if (std::ranges::find(reserved_names, name) != reserved_names.end()) {
    throw ConfigError(
        fmt::format("CMake reserves the name {0}: choose another, such as my_{0}", name));
  }
  if (fs::exists(built_in_plugins / (name + ".so"))) {
    throw ConfigError(
        fmt::format("Tactus has a plugin named {0}: choose another name, such as my_{0}", name));
  }
}

/// my_robot gives MyRobot.
std::string camel_case(const std::string& name) {
  std::string camel;
  for (std::size_t i = 0; i < name.size(); ++i) {
    const bool begins_word = i == 0 || name[i - 1] == '_';
    if (name[i] != '_') camel += begins_word ? static_cast<char>(std::toupper(name[i])) : name[i];
  }
  return camel;
}

/// Only those that this installation has, so that the config runs as it is.
std::string frontend_tables(const std::string& robot, const fs::path& built_in_plugins) {
  std::string tables;
  if (fs::exists(built_in_plugins / "robot_raconteur.so")) {
    tables +=
        "\n[frontends.robot_raconteur]\nport = 58653  # rr+tcp://localhost:58653?service=" + robot +
        '\n';
  }
  if (fs::exists(built_in_plugins / "web.so")) {
    tables += "\n[frontends.web]\nport = 8080  # http://localhost:8080\n";
  }
  return tables;
}

std::string replaced(std::string text, std::string_view from, std::string_view to) {
  for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size()) {
    text.replace(at, from.size(), to);
  }
  return text;
}

/// Writes nothing if any of the files exists.
void write_new(const std::map<fs::path, std::string>& files, const fs::path& folder) {
  if (folder.empty() || (fs::exists(folder) && !fs::is_directory(folder))) {
    throw ConfigError(core::quote(folder.string()) + " is not a folder");
  }
  for (const auto& [path, text] : files) {
    if (fs::exists(fs::symlink_status(path))) {
      throw ConfigError(path.string() + " exists, and nothing was written: choose a new folder");
    }
  }
  std::error_code error;
  fs::create_directories(folder, error);
  if (error) throw std::system_error(error, "cannot create " + folder.string());
  for (const auto& [path, text] : files) {
    if (!(std::ofstream(path) << text << std::flush)) {
      throw std::system_error(errno, std::generic_category(), "cannot write " + path.string());
    }
  }
}

std::string for_shell(const fs::path& path) {
  const std::string text = path.string();
  const bool is_plain = std::ranges::all_of(text, [](unsigned char letter) {
    return std::isalnum(letter) != 0 || letter == '/' || letter == '.' || letter == '_' ||
           letter == '-';
  });
  return is_plain ? text : '\'' + replaced(text, "'", R"('\'')") + '\'';
}

int write_project(const Template& kind, const std::string& name, const std::string& robot,
                  const std::string& folder) {
  const fs::path prefix = core::program_directory().parent_path();
  const fs::path built_in_plugins = core::installed_plugin_directory();
  check_name(name, kind.kind, built_in_plugins);

  std::map<fs::path, std::string> files;
  for (const TemplateFile& file : kind.files) {
    std::string text = replaced(file.text, "@name@", name);
    text = replaced(text, "@Class@", camel_case(name) + kind.class_suffix);
    text = replaced(text, "@frontends@\n", frontend_tables(robot, built_in_plugins));
    files[fs::path(folder) / replaced(file.name, "NAME", name)] = text;
  }
  // A folder that is a git clone already may well have its own.
  if (const fs::path ignore = fs::path(folder) / ".gitignore"; fs::exists(ignore))
    files.erase(ignore);
  write_new(files, folder);

  std::cout << fmt::format(
      "Wrote {name}.cpp, with {companions}. Next:\n\n"
      "  cd {folder}\n"
      "  cmake -B build -DCMAKE_PREFIX_PATH={prefix}\n"
      "  cmake --build build\n"
      "  ctest --test-dir build --output-on-failure\n"
      "  {tactus} check-plugin build/{name}.so{check_flags}\n"
      "  {tactus} run {name}.toml\n",
      fmt::arg("name", name), fmt::arg("companions", kind.companions),
      fmt::arg("check_flags", kind.check_flags),
      fmt::arg("folder", for_shell(fs::absolute(folder))), fmt::arg("prefix", for_shell(prefix)),
      fmt::arg("tactus", for_shell(prefix / "bin/tactus")));
  return 0;
}

}  // namespace

int new_device(const std::string& name, const std::string& folder) {
  return write_project(device_template, name, name, folder);
}

int new_controller(const std::string& name, const std::string& folder) {
  return write_project(controller_template, name, "arm", folder);
}

}  // namespace tactus::cli
