#pragma once

#include <tactus/frontend.hpp>

#include "library.hpp"
#include "settings.hpp"

namespace tactus::raconteur {

/// Puts one robot's states, times and problems in the standard's form. The node clock is Unix time
/// at the engine's start, advanced by the monotonic clock.
class StateConverter {
 public:
  StateConverter(const EngineInfo& engine, const RobotInfo& info, const Settings& settings);

  const standard::device::DeviceInfoPtr& device_info() const { return device_; }

  robot::RobotStatePtr state(const RobotState& now) const;
  robot::AdvancedRobotStatePtr advanced_state(const RobotState& now) const;
  robot::RobotStateSensorDataPtr sensor_data(const RobotState& now) const;
  standard::device::clock::DeviceTime device_time(const RobotState& now) const;
  standard::device::isoch::IsochInfoPtr isoch_info() const;
  standard::eventlog::EventLogMessagePtr log_message(const Problem& problem) const;

 private:
  template <typename State>
  boost::intrusive_ptr<State> common_state(const RobotState& now) const;

  template <typename Time>
  Time time_of(std::int64_t unix_ns, standard::datetime::ClockTypeCode::ClockTypeCode clock) const;

  standard::datetime::TimeSpec2 node_time(std::int64_t monotonic_ns) const;
  standard::datetime::DateTimeUTC wall_time(std::int64_t monotonic_ns) const;

  const EngineInfo& engine_;
  const RobotInfo& info_;
  standard::device::DeviceInfoPtr device_;
};

}  // namespace tactus::raconteur
