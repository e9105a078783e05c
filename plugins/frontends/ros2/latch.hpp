// Keeps a publisher that sends on through a stop from setting the robot going again.
#pragma once

#include <cstdint>
#include <map>
#include <optional>

#include "bus.hpp"

namespace tactus::ros2 {

/// Knows when each publisher's present run of messages began. A run ends with a zero or with
/// silence, and may move the robot only if it began after the last stop.
class Latch {
 public:
  explicit Latch(double silence_s) : silence_ns_(to_ns(silence_s)) {}

  /// Gives the start of the message's run, or zero if there are too many publishers to tell.
  std::int64_t hear(const Sample& sample);
  /// For a sender whose last message was a zero.
  void end_run(const Id& sender);
  /// Holds back the run that this sender is in, as a stop would.
  void hold(const Id& sender);

 private:
  struct Sender {
    std::optional<std::int64_t> run_began_ns{};
    std::uint64_t number = 0;
    std::int64_t sent_ns = 0;
    std::int64_t arrived_ns = 0;
    std::int64_t silence_ns = 0;  // that would end its run
  };

  Sender* note(const Sample& sample);

  std::int64_t silence_ns_;
  std::map<Id, Sender> senders_;
};

}  // namespace tactus::ros2
