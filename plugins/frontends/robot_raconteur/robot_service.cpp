#include "robot_service.hpp"

#include <utility>
#include <vector>

#include "descriptions.hpp"
#include "generators.hpp"
#include "values.hpp"

namespace tactus::raconteur {
namespace {

struct StoppableSkeleton final : robot::Robot_skel {
  bool IsRequestNoLock(const rr::MessageEntryPtr& request) override {
    return request->MemberName == "halt" || request->MemberName == "disable" ||
           Robot_skel::IsRequestNoLock(request);
  }
};

}  // namespace

RobotService::RobotService(const Gateway& gateway, const StateConverter& converter,
                           Attachments& attachments)
    : gateway_(gateway), converter_(converter), attachments_(attachments) {}

void RobotService::run(Command command, Done done) const {
  gateway_.answer(gateway_.commander(), std::move(command), std::move(done));
}

void RobotService::jog(Command command, Done done) const {
  gateway_.submit(gateway_.mover(), std::move(command),
                  [done = std::move(done)](const Result& result) { done(error_of_jog(result)); });
}

template <typename Attach, typename Info>
void RobotService::attach(const Attach& command, const Info& info, Done done) const {
  run(command, [this, chain = command.chain, info, done = std::move(done)](const Error& error) {
    if (!error) attachments_.remember(chain, info);
    done(error);
  });
}

void RobotService::publish(const RobotState& state) {
  const std::uint64_t previous_seqno = std::exchange(published_seqno_, state.seqno);
  state_.publish(state, previous_seqno);
  advanced_state_.publish(state, previous_seqno);
  clock_.publish(state, previous_seqno);
  sensor_data_.publish(state, previous_seqno);
}

void RobotService::announce(const Notice& notice) {
  const auto chain = [&] { return static_cast<std::int32_t>(notice.data.integer()); };
  if (notice.kind == Notice::Kind::tool_changed) rrvar_tool_changed(chain(), notice.name);
  if (notice.kind == Notice::Kind::payload_changed) rrvar_payload_changed(chain(), notice.name);
  if (notice.kind == Notice::Kind::parameter_changed) rrvar_param_changed(notice.name);
}

void RobotService::set_robot_state(const rr::WirePtr<robot::RobotStatePtr>& wire) {
  state_.attach(wire);
}

void RobotService::set_advanced_robot_state(const rr::WirePtr<robot::AdvancedRobotStatePtr>& wire) {
  advanced_state_.attach(wire);
}

void RobotService::set_device_clock_now(const rr::WirePtr<DeviceTime>& wire) {
  clock_.attach(wire);
}

void RobotService::set_robot_state_sensor_data(
    const rr::PipePtr<robot::RobotStateSensorDataPtr>& pipe) {
  sensor_data_.attach(pipe);
}

void RobotService::set_position_command(const rr::WirePtr<CommandWire::Packet>& wire) {
  position_command_.attach(wire);
}

void RobotService::set_velocity_command(const rr::WirePtr<CommandWire::Packet>& wire) {
  velocity_command_.attach(wire);
}

void RobotService::async_get_device_info(Reply<const standard::device::DeviceInfoPtr&> reply,
                                         Timeout) {
  reply(converter_.device_info(), nullptr);
}

void RobotService::async_get_robot_info(Reply<const robot::RobotInfoPtr&> reply, Timeout) {
  const auto info = robot_info_of(gateway_.description(), converter_.device_info());
  info->config_seqno = gateway_.state().config_seqno;
  const std::vector<ChainLoad> loads = gateway_.engine().loads(gateway_.index());
  std::size_t number = 0;
  for (const auto& chain : *info->chains) {
    attachments_.describe(static_cast<std::int32_t>(number), loads.at(number), *chain);
    ++number;
  }
  reply(info, nullptr);
}

void RobotService::async_get_command_mode(Reply<Mode> reply, Timeout) {
  reply(static_cast<Mode>(gateway_.state().command_mode), nullptr);
}

void RobotService::async_set_command_mode(Mode mode, Done done, Timeout) {
  const std::int32_t number = number_of(mode);
  if (number < robot::RobotCommandMode::halt || number > robot::RobotCommandMode::homing) {
    throw rr::InvalidArgumentException("command_mode is " + std::to_string(number) +
                                       "; expected 0 (halt) to 5 (homing)");
  }
  run(command::SetMode{static_cast<CommandMode>(number)}, std::move(done));
}

void RobotService::async_get_operational_mode(
    Reply<robot::RobotOperationalMode::RobotOperationalMode> reply, Timeout) {
  reply(converter_.state(gateway_.state())->operational_mode, nullptr);
}

void RobotService::async_get_controller_state(
    Reply<robot::RobotControllerState::RobotControllerState> reply, Timeout) {
  reply(converter_.state(gateway_.state())->controller_state, nullptr);
}

void RobotService::async_get_current_errors(
    Reply<const List<standard::eventlog::EventLogMessage>&> reply, Timeout) {
  std::vector<Problem> problems = gateway_.engine().problems(gateway_.index());
  if (const auto stop = gateway_.remarks().unconfirmed_stop()) problems.push_back(*stop);
  reply(
      list_of(problems, [this](const Problem& problem) { return converter_.log_message(problem); }),
      nullptr);
}

void RobotService::async_get_speed_ratio(Reply<double> reply, Timeout) {
  reply(gateway_.state().speed_ratio, nullptr);
}

void RobotService::async_set_speed_ratio(double ratio, Done done, Timeout) {
  run(command::SetSpeedRatio{ratio}, std::move(done));
}

void RobotService::async_get_isoch_info(Reply<const standard::device::isoch::IsochInfoPtr&> reply,
                                        Timeout) {
  reply(converter_.isoch_info(), nullptr);
}

void RobotService::async_get_isoch_downsample(Reply<std::uint32_t> reply, Timeout) {
  reply(gateway_.clients().caller()->downsample, nullptr);
}

void RobotService::async_set_isoch_downsample(std::uint32_t skipped, Done done, Timeout) {
  if (skipped > max_downsample) {
    throw rr::InvalidArgumentException("isoch_downsample is " + std::to_string(skipped) +
                                       "; expected at most " + std::to_string(max_downsample));
  }
  gateway_.clients().caller()->downsample = skipped;
  done(nullptr);
}

void RobotService::async_halt(Done done, Timeout) {
  gateway_.answer(gateway_.stopper(), command::Halt{}, std::move(done));
}

void RobotService::async_disable(Done done, Timeout) {
  gateway_.answer(gateway_.stopper(), command::Disable{}, std::move(done));
}

void RobotService::async_enable(Done done, Timeout) { run(command::Enable{}, std::move(done)); }

void RobotService::async_reset_errors(Done done, Timeout) {
  run(command::ResetErrors{}, std::move(done));
}

void RobotService::async_jog_freespace(const Doubles& position, const Doubles& max_velocity,
                                       rr::rr_bool wait, Done done, Timeout) {
  jog(command::JogFreespace{from_rr(position), from_rr(max_velocity), wait.value != 0},
      std::move(done));
}

void RobotService::async_jog_joint(const Doubles& velocity, double timeout_s, rr::rr_bool wait,
                                   Done done, Timeout) {
  jog(command::JogJoint{from_rr(velocity), timeout_s, wait.value != 0}, std::move(done));
}

void RobotService::async_jog_cartesian(const Twists& velocity, double timeout_s, rr::rr_bool wait,
                                       Done done, Timeout) {
  if (!velocity) throw rr::InvalidArgumentException("the map of velocities is null");
  command::JogCartesian cartesian{{}, timeout_s, wait.value != 0};
  for (const auto& [chain, twist] : *velocity) {
    cartesian.velocity[chain] = from_rr(rr::RRNamedArrayToScalar(twist));
  }
  jog(std::move(cartesian), std::move(done));
}

RobotService::Generator<RobotService::TrajectoryStatus> RobotService::execute_trajectory(
    const Trajectory& trajectory) {
  return TrajectoryGenerator::submit(gateway_, trajectory, {});
}

RobotService::Generator<action_status::ActionStatusCode> RobotService::home() {
  const ClientId client = gateway_.commander();
  // Clients expect this refusal here, and any other from Next.
  const std::uint64_t flags = gateway_.state().robot_state_flags;
  if ((flags & flag::enabled) == 0 || (flags & (flag::error | flag::estop)) != 0) {
    throw rr::InvalidOperationException("the robot must be online, enabled and free of errors");
  }
  return boost::make_shared<HomeGenerator>(gateway_, client);
}

void RobotService::async_execute_trajectory(const Trajectory& trajectory,
                                            Reply<Generator<TrajectoryStatus>> reply, Timeout) {
  reply(execute_trajectory(trajectory), nullptr);
}

void RobotService::async_home(Reply<Generator<action_status::ActionStatusCode>> reply, Timeout) {
  reply(home(), nullptr);
}

void RobotService::async_getf_signal(const std::string& name, Reply<const Doubles&> reply,
                                     Timeout) {
  const auto values = gateway_.engine().signal(
      gateway_.index(), index_or_throw("signal", gateway_.description().signals, name));
  if (!values) throw rr::ValueNotSetException("the signal '" + name + "' has no value yet");
  reply(to_rr(*values), nullptr);
}

void RobotService::async_setf_signal(const std::string& name, const Doubles& values, Done done,
                                     Timeout) {
  run(command::WriteSignal{name, from_rr(values)}, std::move(done));
}

void RobotService::async_getf_param(const std::string& name, Reply<const rr::RRValuePtr&> reply,
                                    Timeout) {
  const Value value = gateway_.engine().parameter(
      gateway_.index(), index_or_throw("parameter", gateway_.description().parameters, name));
  if (value.is_none()) {
    throw rr::ValueNotSetException("the parameter '" + name + "' has no value yet");
  }
  reply(varvalue_of(value), nullptr);
}

void RobotService::async_setf_param(const std::string& name, const rr::RRValuePtr& value, Done done,
                                    Timeout) {
  const std::vector<Field>& parameters = gateway_.description().parameters;
  const Field& field = parameters[index_or_throw("parameter", parameters, name)];
  run(command::SetParameter{name, value_from(value, &field)}, std::move(done));
}

void RobotService::async_tool_attached(std::int32_t chain, const Attachments::Tool& tool, Done done,
                                       Timeout) {
  if (!tool) throw rr::NullValueException("the tool is null");
  attach(command::AttachTool{chain, name_of(tool->device_info), pose_from(tool->tcp.a)}, tool,
         std::move(done));
}

void RobotService::async_tool_detached(std::int32_t chain, const std::string& name, Done done,
                                       Timeout) {
  run(command::DetachTool{chain, name}, std::move(done));
}

void RobotService::async_payload_attached(std::int32_t chain, const Attachments::Payload& payload,
                                          const standard::geometry::Pose& pose, Done done,
                                          Timeout) {
  if (!payload) throw rr::NullValueException("the payload is null");
  attach(command::AttachPayload{chain, name_of(payload->device_info), pose_from(pose.a)}, payload,
         std::move(done));
}

void RobotService::async_payload_detached(std::int32_t chain, const std::string& name, Done done,
                                          Timeout) {
  run(command::DetachPayload{chain, name}, std::move(done));
}

boost::shared_ptr<rr::ServiceSkel> RobotServiceType::CreateSkel(
    boost::string_ref /*type*/, boost::string_ref path, const rr::RRObjectPtr& object,
    const rr::ServerContextPtr& service) {
  const auto skeleton = boost::make_shared<StoppableSkeleton>();
  skeleton->Init(path, object, service);
  return skeleton;
}

}  // namespace tactus::raconteur
