#pragma once

#include <tactus/rt/gauge.hpp>
#include <tactus/rt/latest.hpp>

#include <string_view>

#include "core/control/shared_state.hpp"
#include "core/isolation/exchange.hpp"
#include "core/loader/plugin_host.hpp"

namespace tactus::core {

/// The loop's end of an isolated robot's exchange. It never waits, and trusts nothing that it
/// reads.
class EngineEnd {
 public:
  enum class Health : std::uint8_t { sound, hung, corrupt };

  /// Signals go to `host`.
  EngineEnd(std::span<Slot::Word> memory, const Description& robot, PluginHost& host,
            const StopFlag& stops);

  // The loop thread.
  void read(Feedback& feedback) noexcept;
  void write(const Setpoint& setpoint) noexcept;

  // One other thread at a time.
  /// Before a new process maps the memory, and after the last has ended.
  void prepare();
  /// That process has started. Until its robot answers, the reason for the last outage stands.
  void connect(std::uint64_t generation);
  void disconnect(std::string_view reason);
  /// Of the connected process. Anything but sound is for good.
  Health health() const;

  // Any thread.
  std::uint64_t setpoints_written() const { return setpoints_written_.load(); }
  std::uint64_t feedback_seen() const { return feedback_seen_.load(); }
  bool is_online() const { return online_.get(); }
  /// From the first set-point that drives the robot, until it has confirmed being off for 10 s.
  bool was_driven() const { return driven_.get(); }
  bool is_moving() const { return moving_.get(); }

 private:
  struct Link {
    std::uint64_t generation = 0;  // zero: there is no process
    ReasonText outage{};
  };

  /// Why nothing can be taken from the process, or null.
  const char* take_in() noexcept;
  void copy_out(Feedback& feedback) const noexcept;

  Exchange exchange_;
  PluginHost& host_;
  const StopFlag& stops_;
  std::int64_t silence_ns_;
  std::vector<std::vector<double>> signal_values_;

  Link link_written_;
  rt::Latest<Link> link_;
  rt::Gauge<std::uint64_t> hung_generation_;
  rt::Gauge<std::uint64_t> corrupt_generation_;
  // These two release what came before: the set-point, and the signals.
  std::atomic<std::uint64_t> setpoints_written_ = 0;
  std::atomic<std::uint64_t> feedback_seen_ = 0;
  rt::Gauge<bool> online_;
  rt::Gauge<bool> driven_;
  rt::Gauge<bool> moving_;

  // The loop's own.
  std::uint64_t generation_ = 0;
  std::int64_t last_driven_ns_ = 0;
  std::int64_t silent_cycles_ = 0;
  bool has_been_online_ = false;
  FeedbackRecord received_;
  SetpointRecord sent_;
};

}  // namespace tactus::core
