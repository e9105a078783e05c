// What results that are `done` had to say. The standard's members have no place for it.
#pragma once

#include <tactus/frontend.hpp>

#include <cstdint>
#include <mutex>
#include <optional>

namespace tactus::raconteur {

/// Of one robot. For any thread.
class Remarks {
 public:
  /// Of a stop, a change of mode or a reset. One that is done without a remark ends the doubt.
  void note_stop(const Result& result, std::int64_t time_ns);
  void note_trajectory(const Result& result);
  /// For one thread. A robot that connects again is stopped first, which ends the doubt.
  void watch(const RobotState& state);

  std::optional<Problem> unconfirmed_stop() const;
  /// The result of the last trajectory that ended.
  Result last_trajectory() const;

 private:
  mutable std::mutex mutex_;
  std::optional<Problem> unconfirmed_stop_;
  Result last_trajectory_;
  bool was_offline_ = false;
};

}  // namespace tactus::raconteur
