#include "state_converter.hpp"

#include <chrono>
#include <string>
#include <vector>

#include "clients.hpp"
#include "descriptions.hpp"
#include "values.hpp"

namespace tactus::raconteur {

StateConverter::StateConverter(const EngineInfo& engine, const RobotInfo& info,
                               const Settings& settings)
    : engine_(engine), info_(info), device_(device_info_of(info, settings)) {}

template <typename State>
boost::intrusive_ptr<State> StateConverter::common_state(const RobotState& now) const {
  auto state = make<State>();
  state->ts = {{{(now.time_ns + engine_.unix_offset_ns) / 1000}}};
  state->seqno = now.seqno;
  state->command_mode = static_cast<decltype(state->command_mode)>(now.command_mode);
  state->operational_mode = static_cast<decltype(state->operational_mode)>(now.operational_mode);
  state->controller_state = static_cast<decltype(state->controller_state)>(now.controller_state);
  state->robot_state_flags = now.robot_state_flags;
  state->joint_position = to_rr(now.joint_position);
  state->joint_velocity = to_rr(now.joint_velocity);
  state->joint_effort = to_rr(now.joint_effort);
  state->joint_position_command = to_rr(now.joint_position_command);
  state->joint_velocity_command = to_rr(now.joint_velocity_command);
  state->kin_chain_tcp = named_array_of(now.kin_chain_tcp);
  state->kin_chain_tcp_vel = named_array_of(now.kin_chain_tcp_vel);
  state->trajectory_running = now.trajectory_running ? 1 : 0;
  return state;
}

template <typename Time>
Time StateConverter::time_of(std::int64_t unix_ns,
                             standard::datetime::ClockTypeCode::ClockTypeCode clock) const {
  constexpr std::int64_t ns_per_s = 1'000'000'000;
  Time time{};
  time.clock_info.clock_type = clock;
  time.clock_info.clock_uuid = device_->device->uuid;
  time.seconds = unix_ns / ns_per_s;
  time.nanoseconds = static_cast<std::int32_t>(unix_ns % ns_per_s);
  return time;
}

robot::RobotStatePtr StateConverter::state(const RobotState& now) const {
  return common_state<robot::RobotState>(now);
}

robot::AdvancedRobotStatePtr StateConverter::advanced_state(const RobotState& now) const {
  auto state = common_state<robot::AdvancedRobotState>(now);
  const std::vector<Joint>& joints = info_.description.joints;
  state->joint_position_units = rr::AllocateRRArray<std::uint8_t>(joints.size());
  state->joint_effort_units = rr::AllocateRRArray<std::uint8_t>(joints.size());
  for (std::size_t i = 0; i < joints.size(); ++i) {
    (*state->joint_position_units)[i] = position_unit_of(joints[i]);
    (*state->joint_effort_units)[i] = effort_unit_of(joints[i]);
  }
  state->trajectory_time = now.trajectory_time_s;
  state->trajectory_max_time = now.trajectory_max_time_s;
  state->trajectory_current_waypoint = now.trajectory_current_waypoint;
  state->config_seqno = now.config_seqno;
  return state;
}

robot::RobotStateSensorDataPtr StateConverter::sensor_data(const RobotState& now) const {
  auto data = make<robot::RobotStateSensorData>();
  data->data_header = make<standard::sensordata::SensorDataHeader>();
  data->data_header->ts = node_time(now.time_ns);
  data->data_header->seqno = now.seqno;
  const auto source = make<standard::sensordata::SensorDataSourceInfo>();
  source->source = device_->device;
  source->source_world_pose = device_->device_origin_pose->pose;
  source->source_config_nonce = std::to_string(now.config_seqno);
  data->data_header->source_info = source;
  data->robot_state = advanced_state(now);
  return data;
}

standard::device::clock::DeviceTime StateConverter::device_time(const RobotState& now) const {
  standard::device::clock::DeviceTime time{};
  time.device_ts = node_time(now.time_ns);
  time.device_utc = wall_time(now.time_ns);
  time.device_seqno = now.seqno;
  return time;
}

standard::device::isoch::IsochInfoPtr StateConverter::isoch_info() const {
  auto info = make<standard::device::isoch::IsochInfo>();
  info->update_rate = engine_.rate_hz;
  info->isoch_epoch = node_time(engine_.started_at_ns);
  info->max_downsample = max_downsample;
  return info;
}

standard::eventlog::EventLogMessagePtr StateConverter::log_message(const Problem& problem) const {
  namespace eventlog = standard::eventlog;
  auto header = make<eventlog::EventLogMessageHeader>();
  header->type = make<eventlog::EventLogType>();
  header->type->event_category = identifier("tactus");
  header->type->event_type = problem.title;
  header->level = problem.level == LogLevel::error ? eventlog::EventLogLevel::error
                                                   : eventlog::EventLogLevel::warning;
  header->source_device = device_->device;
  header->source_component = info_.plugin;
  header->timestamp = wall_time(problem.time_ns);
  auto message = make<eventlog::EventLogMessage>();
  message->header = header;
  message->title = problem.title;
  message->message = problem.reason;
  return message;
}

standard::datetime::TimeSpec2 StateConverter::node_time(std::int64_t monotonic_ns) const {
  return time_of<standard::datetime::TimeSpec2>(monotonic_ns + engine_.unix_offset_ns,
                                                standard::datetime::ClockTypeCode::node_default);
}

standard::datetime::DateTimeUTC StateConverter::wall_time(std::int64_t monotonic_ns) const {
  const std::chrono::nanoseconds offset = std::chrono::system_clock::now().time_since_epoch() -
                                          std::chrono::steady_clock::now().time_since_epoch();
  return time_of<standard::datetime::DateTimeUTC>(monotonic_ns + offset.count(),
                                                  standard::datetime::ClockTypeCode::default_);
}

}  // namespace tactus::raconteur
