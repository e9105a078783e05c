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

/// Says when something that repeats is due. It keeps its average rate, and never catches up.
class Ticker {
 public:
  explicit Ticker(double rate_hz) : period_ns_(static_cast<std::int64_t>(1e9 / rate_hz)) {}

  /// A call that is early by less than `slack_ns` counts, since cycles start a little unevenly.
  bool is_due(std::int64_t now_ns, std::int64_t slack_ns = 0) {
    if (now_ns + slack_ns < next_ns_) return false;
    next_ns_ = (now_ns - next_ns_ < period_ns_ ? next_ns_ : now_ns) + period_ns_;
    return true;
  }

 private:
  std::int64_t period_ns_;
  std::int64_t next_ns_ = 0;
};

}  // namespace tactus::ros2
