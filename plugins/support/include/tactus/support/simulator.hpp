// Both ends of `simulate = true`. A simulator takes port 0 for a free port and, once it listens,
// prints the options that would bring it back on the same ports: "ready --port 40923".
#pragma once

#include <tactus/host.hpp>
#include <tactus/support/child_process.hpp>

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace tactus::support {

/// By option name, without the dashes.
using ReadyOptions = std::map<std::string, std::string, std::less<>>;

/// The plugin's end. Make it in Device::start: it dies with the thread that made it.
class Simulator {
 public:
  /// Starts tactus-sim-PLUGIN and waits until it is ready.
  Simulator(const Host& host, const std::string& plugin, std::vector<std::string> arguments);

  const std::string& option(std::string_view name) const;
  std::uint16_t port(std::string_view name = "port") const;

 private:
  ChildProcess process_;
  ReadyOptions options_;
};

/// The simulator's end.
void announce_ready(const ReadyOptions& options);

}  // namespace tactus::support
