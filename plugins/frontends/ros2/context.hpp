#pragma once

#include <tactus/frontend.hpp>

#include <atomic>
#include <cstdint>

#include "inbox.hpp"
#include "settings.hpp"

namespace tactus::ros2 {

/// What the parts that serve one robot share.
struct Context {
  Engine& engine;
  const Settings& settings;
  Inbox& inbox;
  std::size_t robot;
  const std::atomic<std::int64_t>& unix_offset_ns;

  const RobotInfo& info() const { return engine.robots()[robot]; }
  const Description& description() const { return info().description; }
  std::string name(std::string_view leaf) const { return settings.name(info(), leaf); }
  std::int64_t unix_ns(std::int64_t monotonic_ns) const { return monotonic_ns + unix_offset_ns; }

  /// Has `then` called from the inbox, whichever thread the engine answers on.
  Completion from_inbox(Completion then) const {
    return [&posts = inbox, then = std::move(then)](const Result& result) {
      posts.post([then, result] { then(result); });
    };
  }
};

}  // namespace tactus::ros2
