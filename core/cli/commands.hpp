// The subcommands, one file each. They return the exit status, or throw: ConfigError for status 2.
#pragma once

#include <optional>
#include <string>

#include "core/check/options.hpp"

namespace tactus::cli {

struct RunOptions {
  std::string config;
  std::optional<double> duration_s;
};
int run(const RunOptions& options);

int check(const std::string& file);

struct PluginsOptions {
  std::string name;  // empty: all of them
  bool markdown = false;
};
int plugins(const PluginsOptions& options);

int new_device(const std::string& name, const std::string& folder);

int check_plugin(check::Options options);

}  // namespace tactus::cli
