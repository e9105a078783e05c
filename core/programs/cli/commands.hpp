// The subcommands, one file each. They return the exit status, or throw: ConfigError for status 2.
#pragma once

#include <optional>
#include <string>

#include "core/programs/check/options.hpp"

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
int new_controller(const std::string& name, const std::string& folder);

int check_plugin(check::Options options);

struct BenchOptions {
  std::optional<double> rate_hz;
  double seconds = 10;
  int robots = 1;
  std::string wait;  // this and the next two: empty if not given
  std::string config;
  std::string plot;
  bool json = false;
};
int bench(const BenchOptions& options);

}  // namespace tactus::cli
