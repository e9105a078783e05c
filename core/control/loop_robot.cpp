#include "core/control/loop_robot.hpp"

namespace tactus::core {

LoopRobot::LoopRobot(std::size_t robot, const Description& description, const Policy& policy,
                     const DeviceCalls& calls, SharedState& shared, Reporter& reporter)
    : description_(description),
      shared_(shared),
      chain_count_(description.chains.size()),
      has_base_(has_base(description)),
      policy_(policy),
      hardware_(calls, description, policy_),
      supervisor_(robot, description, policy_, shared, reporter) {}

Supervisor& LoopRobot::supervisor(std::uint64_t seqno) noexcept {
  if (supervisor_.seqno() != seqno) supervisor_.observe(hardware_.feedback(), seqno);
  return supervisor_;
}

void LoopRobot::step(std::uint64_t seqno, std::span<Word> record) noexcept {
  supervisor(seqno).step();
  const Feedback& feedback = hardware_.feedback();
  status_ = {
      .flags = supervisor_.flags(),
      .cycle_ns = feedback.now_ns,
      .acknowledged_ns = feedback.acknowledged_ns != 0 ? feedback.acknowledged_ns : feedback.now_ns,
      .driven = supervisor_.drive() == Drive::follow || supervisor_.drive() == Drive::action};
  prepare_write();
  fill(record);
}

void LoopRobot::prepare_write() noexcept {
  const std::span<double> position = hardware_.position_command();
  const std::span<double> velocity = hardware_.velocity_command();
  for (std::size_t i = 0; const Servo& servo : supervisor_.generator().servos()) {
    const JointState setpoint = servo.setpoint();
    position[i] = setpoint.position;
    velocity[i++] = setpoint.velocity;
  }
  hardware_.prepare_write(supervisor_.drive(), supervisor_.generator().running_action(),
                          supervisor_.interlocks().reset_count(), supervisor_.generator().effort());
}

void LoopRobot::fill(std::span<Word> record) noexcept {
  const Feedback& feedback = hardware_.feedback();
  const ControllerInterface* controller = supervisor_.generator().controller();
  const std::span<const double> effort = supervisor_.generator().effort();
  const Interlocks& interlocks = supervisor_.interlocks();
  const Tools& tools = shared_.tools.read();
  const StateHeader header{.seqno = supervisor_.seqno(),
                           .time_ns = feedback.now_ns,
                           .flags = status_.flags,
                           .trajectory = supervisor_.generator().trajectories().progress(),
                           .speed_ratio = shared_.speed_ratio.load(),
                           .speed_override = shared_.speed_override.load(),
                           .owner = supervisor_.generator().owner(),
                           .rejected_commands = shared_.rejected_commands.load(),
                           .controller = controller != nullptr ? controller->number() : no_index,
                           .config_seqno = tools.config_seqno,
                           .command_mode = supervisor_.mode(),
                           .operational_mode = interlocks.online() ? supervisor_.operational_mode()
                                                                   : OperationalMode::undefined,
                           .controller_state = interlocks.controller_state(),
                           .by_effort = !effort.empty()};
  record = put(record, std::span(&header, 1));
  record = put(record, hardware_.columns());
  if (has_base_) {
    record = put(record, std::span(&feedback.base_pose, 1));
    record = put(record, std::span(&feedback.base_twist, 1));
  }
  for (std::size_t chain = 0; chain < chain_count_; ++chain)
    record = put(record, std::span(&tools.tcp[chain], 1));
  if (!effort.empty()) put(record, effort);
}

void LoopRobot::write() noexcept {
  hardware_.write();
  shared_.flags.set(status_.flags);
  shared_.cycle_ns.set(status_.cycle_ns);
  shared_.acknowledged_ns.set(status_.acknowledged_ns);
  shared_.driven.set(status_.driven);
}

}  // namespace tactus::core
