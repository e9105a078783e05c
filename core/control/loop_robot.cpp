#include "core/control/loop_robot.hpp"

namespace tactus::core {

LoopRobot::LoopRobot(std::size_t robot, const Description& description, const Policy& policy,
                     const DeviceCalls& calls, SharedState& shared, Reporter& reporter)
    : description_(description),
      shared_(shared),
      policy_(policy),
      hardware_(calls, description, policy_),
      supervisor_(robot, description, policy_, shared, reporter) {
  for (const Chain& chain : description.chains) kinematics_.emplace_back(chain, description.joints);
}

void LoopRobot::step() noexcept {
  supervisor_.step();
  const std::span<double> position = hardware_.position_command();
  const std::span<double> velocity = hardware_.velocity_command();
  for (std::size_t i = 0; const Servo& servo : supervisor_.generator().servos()) {
    const JointState setpoint = servo.setpoint();
    position[i] = setpoint.position;
    velocity[i++] = setpoint.velocity;
  }
}

void LoopRobot::write() noexcept {
  hardware_.write(supervisor_.drive(), supervisor_.generator().running_action(),
                  supervisor_.interlocks().reset_count(), supervisor_.generator().effort());
}

TcpState LoopRobot::tcp(std::size_t chain) noexcept {
  const Pose& tool = shared_.tools.read().tcp[chain];
  if (description_.chains[chain].is_base)
    return base_tcp(hardware_.feedback().base_pose, hardware_.feedback().base_twist, tool);
  const std::size_t joints = description_.joints.size();
  return kinematics_[chain].forward(hardware_.columns().first(joints),
                                    hardware_.columns().subspan(joints), tool);
}

void LoopRobot::publish(std::uint64_t seqno, std::span<Word> record) noexcept {
  const Feedback& feedback = hardware_.feedback();
  const ControllerInterface* controller = supervisor_.generator().controller();
  const std::span<const double> effort = supervisor_.generator().effort();
  const Interlocks& interlocks = supervisor_.interlocks();
  const StateHeader header{.seqno = seqno,
                           .time_ns = feedback.now_ns,
                           .flags = supervisor_.flags(),
                           .trajectory = supervisor_.generator().trajectories().progress(),
                           .speed_ratio = shared_.speed_ratio.load(),
                           .speed_override = shared_.speed_override.load(),
                           .owner = supervisor_.generator().owner(),
                           .rejected_commands = shared_.rejected_commands.load(),
                           .controller = controller != nullptr ? controller->number() : no_index,
                           .config_seqno = shared_.tools.read().config_seqno,
                           .command_mode = supervisor_.mode(),
                           .operational_mode = interlocks.online() ? supervisor_.operational_mode()
                                                                   : OperationalMode::undefined,
                           .controller_state = interlocks.controller_state(),
                           .by_effort = !effort.empty()};
  record = put(record, std::span(&header, 1));
  record = put(record, hardware_.columns());
  for (std::size_t chain = 0; chain < kinematics_.size(); ++chain) {
    const TcpState state = tcp(chain);
    record = put(record, std::span(&state, 1));
  }
  if (!effort.empty()) put(record, effort);

  shared_.flags.set(header.flags);
  shared_.cycle_ns.set(feedback.now_ns);
  shared_.acknowledged_ns.set(feedback.acknowledged_ns != 0 ? feedback.acknowledged_ns
                                                            : feedback.now_ns);
  shared_.driven.set(supervisor_.drive() == Drive::follow || supervisor_.drive() == Drive::action);
}

}  // namespace tactus::core
