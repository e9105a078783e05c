#include <algorithm>
#include <ctime>
#include <iomanip>
#include <sstream>

#include "commands.hpp"
#include "recording.hpp"
#include "repair.hpp"

namespace tactus::recorder {
namespace {

struct Tally {
  std::vector<std::uint64_t> counts;  // by channel
  std::uint64_t start_ns = UINT64_MAX;
  std::uint64_t end_ns = 0;
};

Tally tally_of(mcap::Reader& reader) {
  Tally tally{std::vector<std::uint64_t>(reader.preamble().channels.size())};
  while (reader.next()) {
    for (const mcap::Message& message : reader.messages()) ++tally.counts[message.channel];
    tally.start_ns = std::min(tally.start_ns, reader.chunk().start_ns);
    tally.end_ns = std::max(tally.end_ns, reader.chunk().end_ns);
  }
  return tally;
}

std::string span_of(const Tally& tally) {
  if (tally.end_ns < tally.start_ns) return "nothing";
  const auto start_s = static_cast<std::time_t>(tally.start_ns / 1'000'000'000);
  std::tm utc{};
  gmtime_r(&start_s, &utc);
  std::ostringstream span;
  span << std::fixed << std::setprecision(3)
       << static_cast<double>(tally.end_ns - tally.start_ns) / 1e9 << " s from "
       << std::put_time(&utc, "%F %T UTC");
  return span.str();
}

std::string condition_of(const mcap::Reader& reader) {
  if (reader.has_summary()) return "complete";
  if (is_being_written(reader.file().path())) return "still being written";
  return std::string(reader.is_torn() ? "cut off within a write" : "no summary") +
         "; `tactus recording repair` completes it";
}

std::string files_of(const Run& run) {
  if (run.files.size() == 1) return "this file alone";
  return std::to_string(run.files.size()) + " files, " + run.files.front().filename().string() +
         " to " + run.files.back().filename().string();
}

void print_row(std::string label, const std::string& value) {
  label.resize(std::max<std::size_t>(label.size() + 1, 12), ' ');
  print(printable(label + value) + '\n');
}

}  // namespace

void print_info(const std::filesystem::path& path) {
  mcap::Reader reader(path);
  const std::vector<RecordedRobot> robots = robots_in(reader);
  const Tally tally = tally_of(reader);
  print_row("File", path.string() + ", " + std::to_string(reader.file().size()) + " bytes");
  print_row("Condition", condition_of(reader));
  print_row("Writer",
            reader.preamble().library + ", format " + recording_entry(reader, "format_version"));
  print_row("Holds", span_of(tally));
  print_row("Loop", recording_entry(reader, "rate_hz") +
                        " Hz, every_nth_cycle = " + recording_entry(reader, "every_nth_cycle"));
  print_row("Run", files_of(run_of(path)));
  for (const RecordedRobot& robot : robots) {
    print_row("Robot", robot.name + " (" + robot.plugin + "): " + joined(robot.joints));
  }
  print("\n");
  print_row("Messages", "Topic");
  for (std::size_t channel = 0; channel < tally.counts.size(); ++channel) {
    print_row(std::to_string(tally.counts[channel]), reader.preamble().channels[channel].topic);
  }
}

}  // namespace tactus::recorder
