// The layout of a recording: its topics, their schemas, and its metadata.
#pragma once

#include <tactus/frontend.hpp>

#include <cstdint>
#include <vector>

#include "mcap.hpp"

namespace tactus::recorder {

/// Rises when a topic or a member is removed or changes its meaning. Additions leave it alone.
inline constexpr int format_version = 1;

struct RobotChannels {
  mcap::ChannelId state = 0;
  mcap::ChannelId commands = 0;
  mcap::ChannelId results = 0;
  mcap::ChannelId events = 0;
  mcap::ChannelId joint_states = 0;
  mcap::ChannelId transforms = 0;
  std::vector<mcap::ChannelId> signals;
};

struct Layout {
  mcap::Preamble preamble;
  mcap::ChannelId gaps = 0;
  std::vector<RobotChannels> robots;
};

Layout layout_for(const EngineInfo& engine, const std::vector<RobotInfo>& robots,
                  std::uint64_t every_nth_cycle);

}  // namespace tactus::recorder
