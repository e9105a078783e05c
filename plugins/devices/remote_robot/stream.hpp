// Takes the remote's mode when our robot is to move, and streams only while it does.
#pragma once

#include <tactus/blocking_device.hpp>

#include <deque>

#include "link.hpp"
#include "settings.hpp"

namespace tactus::remote {

/// The mode stays ours after a motion, because only a change of mode shows somebody else's halt.
/// That hinders nobody: every client of the standard begins by setting halt.
class Stream {
 public:
  Stream(Link& link, const Settings& settings, std::vector<Joint> joints);

  /// With every state.
  void observe(const State& state);
  /// The mode is not asked for unless `may_begin`.
  void follow(const Target& target, const State& state, bool may_begin, Clock::time_point now);
  /// Gives the mode up, for a caller that goes on to stop the robot. True if it was ours.
  bool let_go(const State& state);

  bool flows() const { return flows_; }
  /// Why the engine must end its motion and take the measured position anew. Otherwise empty.
  const std::string& interruption() const { return interruption_; }
  /// Target::issued_ns of the newest set-point that has arrived, while it flows.
  std::int64_t delivered_ns() const { return delivered_ns_; }

 private:
  enum class Hold : std::uint8_t { none, asked, granted, seen };

  struct Sent {
    Call<> call;
    std::int64_t issued_ns;
  };

  bool by_position() const { return mode_ == CommandMode::position_command; }
  bool asks_for_motion(const Target& target);
  void take_answers(Clock::time_point now);
  void watch_speed_ratio(Clock::time_point now);
  void rest(const Target& target, const State& state, bool is_to_move);
  void take_mode(const State& state);
  void send(const Target& target, const State& state);
  void interrupt(const std::string& why);

  Link& link_;
  const Settings& settings_;
  std::vector<Joint> joints_;
  CommandMode mode_;

  Hold hold_ = Hold::none;
  Call<> mode_call_;
  Clock::time_point granted_at_;
  bool flows_ = false;
  Clock::time_point moved_at_;
  Target last_;
  bool astray_ = false;  // the robot has left our set-point while that stood still
  std::string interruption_;
  Clock::time_point interrupted_at_;
  std::deque<Sent> unanswered_;
  std::int64_t delivered_ns_ = 1;

  std::optional<double> speed_ratio_;
  Call<double> speed_ratio_call_;
  Clock::time_point speed_ratio_due_;
};

}  // namespace tactus::remote
