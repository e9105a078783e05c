#pragma once

#include "core/programs/check/options.hpp"
#include "core/programs/check/report.hpp"

namespace tactus::check {

/// Takes a plugin from loading to destroy, in this process. Throws ConfigError for wrong settings;
/// whatever is wrong with the plugin goes in the report.
void run_life_cycle(const Options& options, Report& report);

}  // namespace tactus::check
