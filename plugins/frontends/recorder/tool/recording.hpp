// What a file's metadata says, and which other files belong to its run.
#pragma once

#include <nlohmann/json.hpp>

#include <filesystem>
#include <string>
#include <vector>

#include "mcap_reader.hpp"

namespace tactus::recorder {

struct RecordedSignal {
  std::string name;
  std::size_t length = 0;
  std::vector<std::string> element_names;  // none, or one for each value
};

struct RecordedRobot {
  std::string name;
  std::string plugin;
  std::vector<std::string> joints;
  std::vector<std::string> chains;
  std::vector<RecordedSignal> signals;
};

/// An entry of the record tactus.recording. Empty if there is none.
std::string recording_entry(const mcap::Reader& reader, const std::string& key);

/// Also refuses a format that is newer than this program.
std::vector<RecordedRobot> robots_in(const mcap::Reader& reader);

/// Throws mcap::DamagedFile unless it is a JSON object of at most 1 MiB.
nlohmann::json parse_message(const mcap::Reader& reader, const mcap::Message& message);

struct Run {
  std::vector<std::filesystem::path> files;    // in the order of time
  std::vector<std::filesystem::path> missing;  // the first name of each hole that may be its own
};

/// The run that wrote this file, as far as its files still lie beside it under their own names.
Run run_of(const std::filesystem::path& path);

std::string joined(const std::vector<std::string>& names);

}  // namespace tactus::recorder
