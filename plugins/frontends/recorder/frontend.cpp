// Records every robot's states, commands, results, events and signals to MCAP files.
#include <tactus/frontend.hpp>

#include <chrono>
#include <filesystem>
#include <memory>
#include <optional>
#include <thread>
#include <utility>

#include "file_series.hpp"
#include "repair.hpp"
#include "spooler.hpp"
#include "transcriber.hpp"

namespace tactus::recorder {
namespace {

constexpr std::chrono::milliseconds delivery_period{20};
constexpr std::chrono::seconds gap_warning_period{10};
constexpr double bytes_per_mb = 1e6;

class Recorder final : public Frontend {
 public:
  static PluginInfo info() {
    return {
        "recorder",
        "Records states, commands, results and events to MCAP files",
        {Field::path("path",
                     "The file to record to. If it exists or grows too large, the recording goes "
                     "to a numbered file beside it, such as run.0002.mcap")
             .defaults_to("run.mcap"),
         Field::integer("every_nth_cycle",
                        "The state is recorded once in this many cycles. It is also "
                        "recorded whenever its mode, flags or speed override change")
             .range(1, 1e6)
             .defaults_to(1),
         Field::number("max_file_mb", "Begin a new file rather than grow past this size")
             .in("MB")
             .range(0.01, 1e6)
             .defaults_to(500),
         Field::integer("max_files",
                        "Delete this run's oldest file to stay at this many; 0 keeps them all")
             .range(0, 1e6)
             .defaults_to(0)}};
  }

  Recorder(const Value& settings, Engine& engine)
      : engine_(engine),
        path_(settings["path"].text()),
        rotation_{static_cast<std::uint64_t>(settings["max_file_mb"].number() * bytes_per_mb),
                  static_cast<std::size_t>(settings["max_files"].integer())},
        transcriber_(
            engine.info(), engine.robots(),
            static_cast<std::uint64_t>(settings["every_nth_cycle"].integer()),
            [this](mcap::Message message) { spooler_->add(std::move(message)); },
            engine.controllers()) {
    std::error_code unknown;  // start() says why
    if (!path_.has_filename() || std::filesystem::is_directory(path_, unknown)) {
      throw SettingError("path", "names a folder: expected a file, such as run.mcap");
    }
    if (rotation_.max_files == 1) {
      throw SettingError("max_files",
                         "is 1, so each new file would erase the whole recording: expected 0, or "
                         "at least 2");
    }
  }

  Delivery delivery() const override { return {.period = delivery_period, .journal = true}; }

  void start() override {
    auto files = std::make_unique<FileSeries>(path_, transcriber_.preamble(), rotation_);
    first_file_ = files->current_path();
    complete_earlier_files();
    spooler_.emplace(std::move(files),
                     Spooler::Listener{[this](const auto& reason) { on_stopped(reason); },
                                       [this](const auto& file) { on_resumed(file); }});
  }

  std::vector<std::string> addresses() const override { return {first_file_}; }

  void on_state(const RobotState& state) override {
    if (state.robot == 0) paused_ = spooler_->has_failed();
    if (paused_) {
      resuming_ = true;
      return;
    }
    transcriber_.add_state(state);
    if (state.robot + 1 < engine_.robots().size()) return;
    if (std::exchange(resuming_, false)) account_for_pause(state.time_ns);
    const Clock::time_point now = Clock::now();
    sample_signals(now);
    warn_of_gaps(now);
  }

  void on_notice(const Notice& notice) override {
    if (notice.kind == Notice::Kind::tool_changed) {
      const auto tool = engine_.loads(notice.robot)[0].tool;
      transcriber_.set_base_tool(notice.robot, tool ? tool->pose : identity_pose);
    }
    if (!paused_) {
      transcriber_.add_notice(notice);
    } else {
      notices_missed_ += notice.kind == Notice::Kind::gap ? notice.data.integer() : 1;
    }
  }

  void stop() override {
    spooler_.reset();
    repairs_ = {};
  }

 private:
  using Clock = std::chrono::steady_clock;

  void on_stopped(const std::string& reason) {
    engine_.report_trouble("the recording has stopped: " + reason);
    engine_.log(LogLevel::error,
                "the recording has stopped until there is room, and the robots go on: " + reason);
  }

  void on_resumed(const std::filesystem::path& file) {
    engine_.report_trouble("");
    engine_.log(LogLevel::info, "the recording goes on in " + file.string());
    complete_earlier_files();
  }

  // On a thread of its own, since a large file takes seconds to read.
  void complete_earlier_files() {
    repairs_ = {};
    repairs_ = std::jthread([this](const std::stop_token& stop) {
      repair_series(path_, stop,
                    [this](LogLevel level, const std::string& line) { engine_.log(level, line); });
    });
  }

  // The transcriber has seen for itself which states are missing.
  void account_for_pause(std::int64_t time_ns) {
    if (const std::int64_t count = std::exchange(notices_missed_, 0)) {
      transcriber_.add_notice({.kind = Notice::Kind::gap, .time_ns = time_ns, .data = count});
    }
    gaps_warned_of_ = transcriber_.gap_count();
  }

  // The engine keeps only a signal's newest value, so it is read once in each batch of states.
  void sample_signals(Clock::time_point now) {
    if (now < next_sample_) return;
    next_sample_ = now + delivery_period / 2;
    const std::int64_t now_ns = std::chrono::nanoseconds(now.time_since_epoch()).count();
    const std::vector<RobotInfo>& robots = engine_.robots();
    for (std::size_t robot = 0; robot < robots.size(); ++robot) {
      if ((engine_.state(robot).robot_state_flags & flag::communication_failure) != 0) continue;
      for (std::size_t index = 0; index < robots[robot].description.signals.size(); ++index) {
        if (const auto values = engine_.signal(robot, index)) {
          transcriber_.add_signal(robot, index, now_ns, *values);
        }
      }
    }
  }

  void warn_of_gaps(Clock::time_point now) {
    if (transcriber_.gap_count() == gaps_warned_of_ || now < next_warning_) return;
    gaps_warned_of_ = transcriber_.gap_count();
    next_warning_ = now + gap_warning_period;
    engine_.log(LogLevel::warning,
                "the disk or the processor fell behind, and the topic /gaps says what was lost; "
                "a higher every_nth_cycle lightens the load");
  }

  Engine& engine_;
  std::filesystem::path path_;
  Rotation rotation_;
  Transcriber transcriber_;
  std::jthread repairs_;
  std::optional<Spooler> spooler_;
  std::string first_file_;
  Clock::time_point next_sample_;
  Clock::time_point next_warning_;
  std::uint64_t gaps_warned_of_ = 0;
  bool paused_ = false;  // for whole cycles, while the spooler cannot write
  bool resuming_ = false;
  std::int64_t notices_missed_ = 0;
};

}  // namespace
}  // namespace tactus::recorder

TACTUS_FRONTEND(tactus::recorder::Recorder)
