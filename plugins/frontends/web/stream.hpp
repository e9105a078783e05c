// What is said on a WebSocket, apart from the socket and the clock.
#pragma once

#include <tactus/frontend.hpp>

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "notices.hpp"
#include "stops.hpp"
#include "translate.hpp"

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
    /// Runs what takes long elsewhere, and then calls resume(). If empty, such a job runs at once.
    std::function<void(Job)> run_slow_job{};
  };
  /// Takes the message with a command's result, on any thread, perhaps after the stream has gone.
  using Reply = std::function<void(std::string)>;

  Stream(Engine& engine, Feed& feed, Notices& notices, Stops& stops, Options options, Reply reply,
         Clock::time_point now);
  Stream(const Stream&) = delete;
  Stream& operator=(const Stream&) = delete;
  ~Stream();

  /// The first message.
  std::string hello() const;
  /// What is new. Ask only when all before it is sent: a slow client then skips states.
  std::vector<std::string> due_messages(Clock::time_point now);

  /// A stop runs at once. Any other command is held, in order, while a slow job is under way.
  void receive(std::string_view text, Clock::time_point now);
  /// The slow job has ended.
  void resume();
  /// Any sign of life, such as a pong.
  void heard(Clock::time_point now) { last_heard_ = now; }
  /// If so, close the socket: commands that were held up on the way must not move a robot later.
  bool is_silent(Clock::time_point now) const;

 private:
  struct Pending {
    Message message;  // an order or a sample
    std::optional<std::size_t> robot;
    std::uint64_t stops_at_arrival = 0;
    std::size_t size_bytes = 0;
  };

  Completion answer_to(const Value& id) const;
  void run(Pending pending);
  void hold(Pending pending);
  void drop_voided();

  Engine& engine_;
  Feed& feed_;
  Notices& notices_;
  Stops& stops_;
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
  std::shared_ptr<bool> slow_job_;  // set while one is under way; it expires if the client goes
  std::deque<Pending> held_;
  std::size_t held_bytes_ = 0;
};

}  // namespace tactus::web
