#include "transcriber.hpp"

#include <nlohmann/json.hpp>

#include <tuple>
#include <utility>

#include "foxglove.hpp"

namespace tactus::recorder {
namespace {

constexpr std::int64_t signal_repeat_ns = 1'000'000'000;
constexpr std::int64_t view_period_ns = 40'000'000;

/// What must not be lost to downsampling, however briefly it holds.
auto condition_of(const RobotState& state) {
  return std::tuple(state.command_mode, state.operational_mode, state.controller_state,
                    state.robot_state_flags, state.speed_override);
}

const char* name_of(Notice::Kind kind) {
  switch (kind) {
    case Notice::Kind::parameter_changed: return "parameter_changed";
    case Notice::Kind::tool_changed: return "tool_changed";
    case Notice::Kind::payload_changed: return "payload_changed";
    case Notice::Kind::problem: return "problem";
    default: return "event";
  }
}

Json journal_entry(const Notice& notice) {
  Json entry = notice.data;
  entry["name"] = notice.name;
  return entry;
}

}  // namespace

struct Transcriber::Track {
  struct Sample {
    std::vector<double> values;
    std::int64_t time_ns = 0;
  };

  std::string name;
  std::vector<Sample> signals;
  FoxgloveView view;
  std::int64_t next_view_ns = 0;
  std::uint64_t seqno = 0;  // of the last state delivered; zero before the first
  decltype(condition_of({})) condition{};
  Json state{};  // kept, because refilling its members is far cheaper than making them
};

Transcriber::Transcriber(const EngineInfo& engine, const std::vector<RobotInfo>& robots,
                         std::uint64_t every_nth_cycle, Sink sink,
                         const std::vector<ControllerInfo>& controllers)
    : layout_(layout_for(engine, robots, every_nth_cycle)),
      unix_offset_ns_(engine.unix_offset_ns),
      every_nth_cycle_(every_nth_cycle),
      sink_(std::move(sink)),
      controllers_(controllers),
      sequences_(layout_.preamble.channels.size()) {
  for (const RobotInfo& robot : robots) {
    tracks_.push_back({robot.name, std::vector<Track::Sample>(robot.description.signals.size()),
                       FoxgloveView(robot)});
  }
}

Transcriber::~Transcriber() = default;

void Transcriber::add_state(const RobotState& state) {
  Track& track = tracks_.at(state.robot);
  const std::uint64_t expected = std::exchange(track.seqno, state.seqno) + 1;
  const bool is_first = expected == 1;
  const bool follows_gap = !is_first && state.seqno > expected;
  const bool changed = std::exchange(track.condition, condition_of(state)) != condition_of(state);
  if (follows_gap) {
    emit(layout_.gaps, state.time_ns,
         {{"lost", "states"},
          {"count", state.seqno - expected},
          {"robot", track.name},
          {"first_seqno", expected}});
  }
  if (is_first || follows_gap || changed || state.seqno % every_nth_cycle_ == 0) {
    to_json(track.state, state);
    track.state["controller"] =
        state.controller == no_index
            ? ""
            : controllers_.at(static_cast<std::size_t>(state.controller)).name;
    emit(layout_.robots[state.robot].state, state.time_ns, track.state);
    add_view(track, state);
  }
}

void Transcriber::add_view(Track& track, const RobotState& state) {
  if (state.time_ns < track.next_view_ns || !track.view.can_show(state)) return;
  track.next_view_ns = state.time_ns + view_period_ns;
  const RobotChannels& channels = layout_.robots[state.robot];
  const std::int64_t unix_time_ns = state.time_ns + unix_offset_ns_;
  emit(channels.joint_states, state.time_ns, track.view.joint_states(state, unix_time_ns));
  emit(channels.transforms, state.time_ns, track.view.transforms(state, unix_time_ns));
}

void Transcriber::add_notice(const Notice& notice) {
  if (notice.kind == Notice::Kind::gap) {
    emit(layout_.gaps, notice.time_ns, {{"lost", "notices"}, {"count", notice.data.integer()}});
    return;
  }
  const RobotChannels& channels = layout_.robots.at(notice.robot);
  if (notice.kind == Notice::Kind::command) {
    emit(channels.commands, notice.time_ns, journal_entry(notice));
  } else if (notice.kind == Notice::Kind::result) {
    emit(channels.results, notice.time_ns, journal_entry(notice));
  } else {
    emit(channels.events, notice.time_ns,
         {{"kind", name_of(notice.kind)}, {"name", notice.name}, {"data", notice.data}});
  }
}

void Transcriber::set_base_tool(std::size_t robot, const Pose& tcp) {
  tracks_.at(robot).view.set_base_tool(tcp);
}

void Transcriber::add_signal(std::size_t robot, std::size_t index, std::int64_t time_ns,
                             const std::vector<double>& values) {
  Track::Sample& last = tracks_.at(robot).signals.at(index);
  if (values == last.values && time_ns < last.time_ns + signal_repeat_ns) return;
  last = {values, time_ns};
  emit(layout_.robots[robot].signals[index], time_ns, {{"values", values}});
}

void Transcriber::emit(mcap::ChannelId channel, std::int64_t time_ns, const Json& json) {
  sink_({channel, ++sequences_[channel], static_cast<std::uint64_t>(time_ns + unix_offset_ns_),
         dump(json)});
}

}  // namespace tactus::recorder
