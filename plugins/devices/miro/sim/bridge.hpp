#pragma once

#include "sim/simulator_options.hpp"

namespace tactus::miro {

/// Waits for the master, and is a MiRo until a signal ends the process.
[[noreturn]] void run_simulator(const SimulatorOptions& options);

}  // namespace tactus::miro
