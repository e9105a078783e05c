#pragma once

#include <string>

namespace tactus::miro {

struct SimulatorOptions {
  std::string master_uri;
  std::string name = "sim01";
  double wheel_timeout_s = 0.5;  // zero: never
  double cliff_at_m = 0;         // zero: none
};

/// Waits for the master, and is a MiRo until a signal ends the process.
[[noreturn]] void run_simulator(const SimulatorOptions& options);

}  // namespace tactus::miro
