// Gives a file the summary that a kill, a power cut or a full disk has left it without.
#pragma once

#include <tactus/log_level.hpp>

#include <filesystem>
#include <functional>
#include <stdexcept>
#include <stop_token>
#include <string>

namespace tactus::recorder {

struct FileInUse : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Whether a process has it open for writing, as far as this user may know.
bool is_being_written(const std::filesystem::path& path);

/// Works in place, and changes no byte of a whole chunk. What a torn write has left after those is
/// first saved to a file of its own. So it can fail or be killed at any point, and be run again.
/// Returns what it did as a sentence, which is empty if it was stopped. Throws FileInUse, or what
/// mcap::Reader does.
std::string repair(const std::filesystem::path& path, const std::stop_token& stop = {});

/// Repairs each unfinished recording in the series of `base`, newest first. It passes over links,
/// other programs' files, and files that are being written.
void repair_series(const std::filesystem::path& base, const std::stop_token& stop,
                   const std::function<void(LogLevel, const std::string&)>& log);

}  // namespace tactus::recorder
