// The action reset_odometry. Some drivers do it and never answer, and others acknowledge it and do
// nothing, so we judge by the pose.
#pragma once

#include <optional>
#include <string>

#include "motion.hpp"

namespace tactus::player {

class OdometryReset {
 public:
  OdometryReset(Distance tolerance, Clock::time_point now);

  /// Ask at rest: a moving robot would never be seen at the origin.
  void note_asked(const State& state, Clock::duration reply_timeout, Clock::time_point now);
  void note_acknowledged(Clock::time_point now);
  bool is_asked() const { return is_asked_; }

  bool is_done(const State& state, Clock::time_point now) const;
  /// Why to give up, if there is a reason.
  std::optional<std::string> check(const State& state, Clock::time_point now) const;

 private:
  Distance tolerance_;
  Clock::time_point deadline_;
  bool is_asked_ = false;
  bool is_acknowledged_ = false;
  bool began_at_origin_ = false;
};

}  // namespace tactus::player
