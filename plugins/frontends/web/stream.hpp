// What is said on a WebSocket, apart from the socket and the clock.
#pragma once

#include <tactus/frontend.hpp>

#include <chrono>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "notices.hpp"

namespace tactus::web {

using Clock = std::chrono::steady_clock;

/// Says yes once in each period. Periods lie on one grid, so that all sockets act in the same tick.
class Cadence {
 public:
  /// With a period of zero it never says yes.
  explicit Cadence(Clock::duration period) : period_(period) {}

  bool is_due(Clock::time_point now);

 private:
  Clock::duration period_;
  std::optional<Clock::rep> last_slot_;
};

/// The messages that are the same for every socket, each written once a tick at most.
class Feed {
 public:
  explicit Feed(const Engine& engine);

  const std::string& state(Clock::time_point now);
  const std::string& statistics(Clock::time_point now);

 private:
  const Engine& engine_;
  Cadence state_cadence_;
  Cadence statistics_cadence_;
  std::string state_;
  std::string statistics_;
};

/// One socket, which is one client of the engine: destroying it brakes whatever it set moving.
class Stream {
 public:
  using Job = std::function<void()>;
  struct Options {
    std::string label;
    std::uint64_t rate_hz = 0;
    Clock::duration silence_timeout{};
    /// Runs what takes long. To keep the order, pass no message to receive() until it has ended.
    std::function<void(Job)> run_slow_job = [](const Job& job) { job(); };
  };
  /// Takes the message with a command's result, on any thread, perhaps after the stream has gone.
  using Reply = std::function<void(std::string)>;

  Stream(Engine& engine, Feed& feed, Notices& notices, Options options, Reply reply,
         Clock::time_point now);
  Stream(const Stream&) = delete;
  Stream& operator=(const Stream&) = delete;
  ~Stream();

  /// The first message.
  std::string hello() const;
  /// What is new. Ask only when all before it is sent: a slow client then skips states.
  std::vector<std::string> due_messages(Clock::time_point now);

  void receive(std::string_view text, Clock::time_point now);
  /// Any sign of life, such as a pong.
  void heard(Clock::time_point now) { last_heard_ = now; }
  /// If so, close the socket: commands that were held up on the way must not move a robot later.
  bool is_silent(Clock::time_point now) const;

 private:
  Engine& engine_;
  Feed& feed_;
  Notices& notices_;
  Clock::duration silence_timeout_;
  std::function<void(Job)> run_slow_job_;
  Reply reply_;
  ClientId client_;
  Cadence states_;
  Cadence statistics_;
  Clock::time_point last_heard_;
  bool has_commanded_ = false;
  std::uint64_t notice_seqno_ = 0;
  std::uint64_t sample_seqno_ = 0;
};

}  // namespace tactus::web
