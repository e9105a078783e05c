// The loop's figures, for a terminal.
#pragma once

#include <tactus/statistics.hpp>

#include <string>

#include "core/control/loop_thread.hpp"

namespace tactus::cli {

/// Such as "1000 Hz, hybrid wait, SCHED_FIFO 80 on CPU 3".
std::string describe_loop(const core::LoopSettings& settings, const rt::ThreadStatus& status);
std::string statistics_table(const Statistics& statistics);

}  // namespace tactus::cli
