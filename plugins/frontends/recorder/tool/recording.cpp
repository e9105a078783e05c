#include "recording.hpp"

#include <algorithm>
#include <map>
#include <optional>

#include "format.hpp"
#include "series_names.hpp"

namespace tactus::recorder {
namespace {

namespace fs = std::filesystem;
using Entries = std::map<std::string, std::string>;

// Parsed JSON can take forty times the room of its text, and an export keeps a message per topic.
constexpr std::size_t max_description_bytes = 16 << 20;
constexpr std::size_t max_message_bytes = 1 << 20;
// An export's header repeats a signal's name for each of its values. The engine allows no more.
constexpr std::size_t max_name_bytes = 64;
constexpr std::size_t max_signal_length = 4096;

[[noreturn]] void refuse(const mcap::Reader& reader, const std::string& flaw) {
  throw mcap::DamagedFile(reader.file().path().string() + " is damaged: " + flaw);
}

[[noreturn]] void refuse_size(const mcap::Reader& reader, const std::string& what, std::size_t size,
                              const std::string& unit, std::size_t limit) {
  refuse(reader, what + " has " + std::to_string(size) + ' ' + unit + ", and the limit is " +
                     std::to_string(limit));
}

const Entries& entries_of(const mcap::Reader& reader, const std::string& name) {
  for (const mcap::Metadata& metadata : reader.preamble().metadata) {
    if (metadata.name == name) return metadata.entries;
  }
  refuse(reader, "it lacks the metadata " + name);
}

nlohmann::json parse_object(const mcap::Reader& reader, const std::string& what,
                            std::string_view text, std::size_t max_bytes) {
  if (text.size() > max_bytes) refuse_size(reader, what, text.size(), "bytes", max_bytes);
  auto parsed = nlohmann::json::parse(text, nullptr, false);
  if (!parsed.is_object()) refuse(reader, what + " is not a JSON object");
  return parsed;
}

std::string name_of(const mcap::Reader& reader, const nlohmann::json& part) {
  auto name = part.at("name").get<std::string>();
  if (name.size() > max_name_bytes) {
    refuse_size(reader, "the name of a joint, chain or signal", name.size(), "bytes",
                max_name_bytes);
  }
  return name;
}

std::vector<std::string> names_of(const mcap::Reader& reader, const nlohmann::json& parts) {
  std::vector<std::string> names;
  for (const nlohmann::json& part : parts) names.push_back(name_of(reader, part));
  return names;
}

RecordedRobot robot_from(const mcap::Reader& reader, const std::string& name,
                         const nlohmann::json& about) {
  const nlohmann::json& description = about.at("description");
  RecordedRobot robot{name, about.at("plugin").get<std::string>(),
                      names_of(reader, description.at("joints")),
                      names_of(reader, description.at("chains"))};
  if (robot.joints.size() > max_joints || robot.chains.size() > max_chains + 1) {
    refuse(reader, name + " has more joints or chains than a robot can");
  }
  for (const nlohmann::json& signal : description.at("signals")) {
    const auto length = signal.at("length").get<std::size_t>();
    if (length > max_signal_length)
      refuse_size(reader, "a signal", length, "values", max_signal_length);
    robot.signals.push_back({name_of(reader, signal), length,
                             signal.value("element_names", std::vector<std::string>())});
  }
  return robot;
}

/// In the first release, two runs' metadata differs only by a clock's offset, which can repeat.
bool identifies_a_run(const Entries& entries) { return entries.contains("started_at_ns"); }

/// Nothing for a file with other metadata. Each run counts its messages from 1.
std::optional<bool> begins_anew(const fs::path& path, const Entries& run) {
  bool is_of_the_run = false;
  try {
    mcap::Reader reader(path);
    is_of_the_run = entries_of(reader, "tactus.recording") == run;
    if (!is_of_the_run) return std::nullopt;
    if (identifies_a_run(run)) return false;
    return reader.next() && std::ranges::any_of(reader.messages(), [&](const auto& message) {
             const auto& preamble = reader.preamble();
             const auto& schema = preamble.schemas[preamble.channels[message.channel].schema];
             return message.sequence == 1 && schema.name == "tactus.RobotState";
           });
  } catch (const std::runtime_error&) {  // if it is of the run, reading it will say what is wrong
    return is_of_the_run ? std::optional(false) : std::nullopt;
  }
}

Run run_in_series(const fs::path& base, const fs::path& path, const Entries& entries) {
  Run run;
  bool has_path = false;
  std::uint64_t previous = 0;
  for (const std::uint64_t number : numbers_in_use(base)) {
    const fs::path file = numbered_path(base, number);
    const std::optional<bool> begins = begins_anew(file, entries);
    if (!begins) continue;
    if (*begins && has_path) break;
    if (*begins) run = {};
    if (!run.files.empty() && number > previous + 1) {
      // A cap deletes a run's first files, so one that begins after a hole may not show it.
      const bool may_be_another =
          !identifies_a_run(entries) && !fs::exists(numbered_path(base, number - 1));
      if (may_be_another && !has_path) run = {};
      run.missing.push_back(numbered_path(base, previous + 1));
      if (may_be_another && has_path) break;
    }
    run.files.push_back(file);
    has_path = has_path || file.filename() == path.filename();
    previous = number;
  }
  return has_path ? run : Run{{path}};
}

}  // namespace

std::string recording_entry(const mcap::Reader& reader, const std::string& key) {
  const Entries& entries = entries_of(reader, "tactus.recording");
  return entries.contains(key) ? entries.at(key) : "";
}

std::vector<RecordedRobot> robots_in(const mcap::Reader& reader) {
  const std::string version = recording_entry(reader, "format_version");
  if (version != std::to_string(format_version)) {
    throw mcap::ForeignFile(reader.file().path().string() + " has format version " + version +
                            ", and this Tactus reads version " + std::to_string(format_version));
  }
  std::vector<RecordedRobot> robots;
  for (const auto& [name, about] : entries_of(reader, "tactus.robots")) {
    try {
      robots.push_back(
          robot_from(reader, name,
                     parse_object(reader, "a robot's description", about, max_description_bytes)));
    } catch (const nlohmann::json::exception&) {
      refuse(reader, "the description of " + name + " is incomplete");
    }
  }
  return robots;
}

nlohmann::json parse_message(const mcap::Reader& reader, const mcap::Message& message) {
  return parse_object(reader, "a message", message.json, max_message_bytes);
}

// A name such as log.2026.mcap may be a base, or be numbered.
Run run_of(const fs::path& path) {
  const mcap::Reader reader(path);
  const Entries& entries = entries_of(reader, "tactus.recording");
  const Run as_base = run_in_series(path, path, entries);
  const fs::path base = base_of(path);
  return as_base.files.size() > 1 || base == path ? as_base : run_in_series(base, path, entries);
}

std::string joined(const std::vector<std::string>& names) {
  std::string list;
  for (const std::string& name : names) list += (list.empty() ? "" : ", ") + name;
  return list.empty() ? "none" : list;
}

}  // namespace tactus::recorder
