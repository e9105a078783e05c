// The standard Robot: each member is one translation and one call to the engine.
#pragma once

#include <functional>
#include <string>

#include "action_generator.hpp"
#include "attachments.hpp"
#include "command_wire.hpp"
#include "gateway.hpp"
#include "library.hpp"
#include "state_converter.hpp"
#include "state_streams.hpp"

namespace tactus::raconteur {

class RobotService final : public robot::Robot_default_impl, public robot::async_Robot {
  using Mode = robot::RobotCommandMode::RobotCommandMode;
  using DeviceTime = standard::device::clock::DeviceTime;
  using Timeout = std::int32_t;  // for clients; a service ignores it
  template <typename Status>
  using Generator = rr::GeneratorPtr<Status, void>;
  using Trajectory = standard::robotics::trajectory::JointTrajectoryPtr;
  using TrajectoryStatus = standard::robotics::trajectory::TrajectoryStatusPtr;
  using Twists = rr::RRMapPtr<std::int32_t, rr::RRNamedArray<standard::geometry::SpatialVelocity>>;

 public:
  RobotService(const Gateway& gateway, const StateConverter& converter, Attachments& attachments);

  void publish(const RobotState& state);
  void announce(const Notice& notice);

  // Wires and the pipe, which the library hands over when the service is registered.

  void set_robot_state(const rr::WirePtr<robot::RobotStatePtr>& wire) override;
  void set_advanced_robot_state(const rr::WirePtr<robot::AdvancedRobotStatePtr>& wire) override;
  void set_device_clock_now(const rr::WirePtr<DeviceTime>& wire) override;
  void set_robot_state_sensor_data(
      const rr::PipePtr<robot::RobotStateSensorDataPtr>& pipe) override;
  void set_position_command(const rr::WirePtr<CommandWire::Packet>& wire) override;
  void set_velocity_command(const rr::WirePtr<CommandWire::Packet>& wire) override;

  // Properties.

  void async_get_device_info(Reply<const standard::device::DeviceInfoPtr&> reply, Timeout) override;
  void async_get_robot_info(Reply<const robot::RobotInfoPtr&> reply, Timeout) override;
  void async_get_command_mode(Reply<Mode> reply, Timeout) override;
  void async_set_command_mode(Mode mode, Done done, Timeout) override;
  void async_get_operational_mode(Reply<robot::RobotOperationalMode::RobotOperationalMode> reply,
                                  Timeout) override;
  void async_get_controller_state(Reply<robot::RobotControllerState::RobotControllerState> reply,
                                  Timeout) override;
  void async_get_current_errors(Reply<const List<standard::eventlog::EventLogMessage>&> reply,
                                Timeout) override;
  void async_get_speed_ratio(Reply<double> reply, Timeout) override;
  void async_set_speed_ratio(double ratio, Done done, Timeout) override;
  void async_get_isoch_info(Reply<const standard::device::isoch::IsochInfoPtr&> reply,
                            Timeout) override;
  void async_get_isoch_downsample(Reply<std::uint32_t> reply, Timeout) override;
  void async_set_isoch_downsample(std::uint32_t skipped, Done done, Timeout) override;

  // Stopping and enabling.

  void async_halt(Done done, Timeout) override;
  void async_disable(Done done, Timeout) override;
  void async_enable(Done done, Timeout) override;
  void async_reset_errors(Done done, Timeout) override;

  // Motion.

  void async_jog_freespace(const Doubles& position, const Doubles& max_velocity, rr::rr_bool wait,
                           Done done, Timeout) override;
  void async_jog_joint(const Doubles& velocity, double timeout_s, rr::rr_bool wait, Done done,
                       Timeout) override;
  void async_jog_cartesian(const Twists& velocity, double timeout_s, rr::rr_bool wait, Done done,
                           Timeout) override;

  // The library calls members that return generators in their synchronous form alone.
  Generator<TrajectoryStatus> execute_trajectory(const Trajectory& trajectory) override;
  Generator<action_status::ActionStatusCode> home() override;
  void async_execute_trajectory(const Trajectory& trajectory,
                                Reply<Generator<TrajectoryStatus>> reply, Timeout) override;
  void async_home(Reply<Generator<action_status::ActionStatusCode>> reply, Timeout) override;

  // Signals and parameters.

  void async_getf_signal(const std::string& name, Reply<const Doubles&> reply, Timeout) override;
  void async_setf_signal(const std::string& name, const Doubles& values, Done done,
                         Timeout) override;
  void async_getf_param(const std::string& name, Reply<const rr::RRValuePtr&> reply,
                        Timeout) override;
  void async_setf_param(const std::string& name, const rr::RRValuePtr& value, Done done,
                        Timeout) override;

  // Tools and payloads.

  void async_tool_attached(std::int32_t chain, const Attachments::Tool& tool, Done done,
                           Timeout) override;
  void async_tool_detached(std::int32_t chain, const std::string& name, Done done,
                           Timeout) override;
  void async_payload_attached(std::int32_t chain, const Attachments::Payload& payload,
                              const standard::geometry::Pose& pose, Done done, Timeout) override;
  void async_payload_detached(std::int32_t chain, const std::string& name, Done done,
                              Timeout) override;

 private:
  void run(Command command, Done done) const;
  void jog(Command command, Done done) const;

  template <typename Attach, typename Info>
  void attach(const Attach& command, const Info& info, Done done) const;

  template <typename Packet>
  std::function<Packet(const RobotState&)> converted_by(
      Packet (StateConverter::*convert)(const RobotState&) const) const {
    return [this, convert](const RobotState& state) { return (converter_.*convert)(state); };
  }

  const Gateway& gateway_;
  const StateConverter& converter_;
  Attachments& attachments_;
  std::uint64_t published_seqno_ = 0;
  StateWire<robot::RobotStatePtr> state_{gateway_, converted_by(&StateConverter::state)};
  StateWire<robot::AdvancedRobotStatePtr> advanced_state_{
      gateway_, converted_by(&StateConverter::advanced_state)};
  StateWire<DeviceTime> clock_{gateway_, converted_by(&StateConverter::device_time)};
  StatePipe<robot::RobotStateSensorDataPtr> sensor_data_{
      gateway_, converted_by(&StateConverter::sensor_data)};
  CommandWire position_command_{gateway_, StreamCommand::Kind::position};
  CommandWire velocity_command_{gateway_, StreamCommand::Kind::velocity};
};

/// The standard type, except that one user's lock does not keep another from stopping the robot.
class RobotServiceType final : public robot::com__robotraconteur__robotics__robotFactory {
 public:
  boost::shared_ptr<rr::ServiceSkel> CreateSkel(boost::string_ref type, boost::string_ref path,
                                                const rr::RRObjectPtr& object,
                                                const rr::ServerContextPtr& service) override;
};

}  // namespace tactus::raconteur
