// The log, on standard error. Never for the loop thread.
#pragma once

#include <tactus/log_level.hpp>

#include <string_view>

namespace tactus::core {

/// Moves the writing to a thread of its own, so that a blocked terminal or pipe holds nobody up.
/// Until then the caller writes.
void log_in_background();
void set_log_level(LogLevel lowest);
/// One line, whatever the text holds.
void log(LogLevel level, std::string_view text);
/// Waits, for at most a second, until what has been logged is written.
void flush_log();

}  // namespace tactus::core
