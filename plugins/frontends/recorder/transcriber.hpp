// Turns what the engine delivers into a recording's messages: downsamples, and marks the gaps.
#pragma once

#include <tactus/frontend.hpp>
#include <tactus/support/json.hpp>

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "format.hpp"

namespace tactus::recorder {

class Transcriber {
 public:
  using Sink = std::function<void(mcap::Message)>;

  Transcriber(const EngineInfo& engine, const std::vector<RobotInfo>& robots,
              std::uint64_t every_nth_cycle, Sink sink,
              const std::vector<ControllerInfo>& controllers = {});
  Transcriber(const Transcriber&) = delete;
  Transcriber& operator=(const Transcriber&) = delete;
  ~Transcriber();

  const mcap::Preamble& preamble() const { return layout_.preamble; }
  std::uint64_t gap_count() const { return sequences_[layout_.gaps]; }

  void add_state(const RobotState& state);
  void add_notice(const Notice& notice);
  /// The tool on chain 0, which matters if that is a mobile base.
  void set_base_tool(std::size_t robot, const Pose& tcp);
  /// An unchanged signal is repeated only now and then, so that every file of a series has it.
  void add_signal(std::size_t robot, std::size_t index, std::int64_t time_ns,
                  const std::vector<double>& values);

 private:
  struct Track;

  void add_view(Track& track, const RobotState& state);
  void emit(mcap::ChannelId channel, std::int64_t time_ns, const Json& json);

  Layout layout_;
  std::int64_t unix_offset_ns_;
  std::uint64_t every_nth_cycle_;
  Sink sink_;
  std::vector<ControllerInfo> controllers_;
  std::vector<std::uint32_t> sequences_;  // by channel
  std::vector<Track> tracks_;             // by robot
};

}  // namespace tactus::recorder
