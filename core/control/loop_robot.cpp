#include "core/control/loop_robot.hpp"

namespace tactus::core {

LoopRobot::LoopRobot(std::size_t robot, const Description& description, const Policy& policy,
                     const DeviceCalls& calls, Mailbox& mailbox, Outbox& outbox)
    : description_(description),
      mailbox_(mailbox),
      policy_(policy),
      port_(calls, description, policy_),
      supervisor_(robot, description, policy_, mailbox, outbox) {
  for (const Chain& chain : description.chains) kinematics_.emplace_back(chain, description.joints);
}

void LoopRobot::step() noexcept {
  supervisor_.step();
  const std::span<double> position = port_.position_command();
  const std::span<double> velocity = port_.velocity_command();
  for (std::size_t i = 0; const Servo& servo : supervisor_.mover().servos()) {
    const JointState setpoint = servo.setpoint();
    position[i] = setpoint.position;
    velocity[i++] = setpoint.velocity;
  }
}

void LoopRobot::write() noexcept {
  port_.write(supervisor_.drive(), supervisor_.mover().running_action(),
              supervisor_.interlocks().reset_count());
}

void LoopRobot::publish(std::uint64_t seqno, std::span<Word> record) noexcept {
  const Feedback& feedback = port_.feedback();
  const Tools& tools = mailbox_.tools.read();
  const Interlocks& interlocks = supervisor_.interlocks();
  const StateHeader header{.seqno = seqno,
                           .time_ns = feedback.now_ns,
                           .flags = supervisor_.flags(),
                           .trajectory = supervisor_.mover().trajectories().progress(),
                           .speed_ratio = mailbox_.speed_ratio.load(),
                           .owner = supervisor_.mover().owner(),
                           .rejected_commands = mailbox_.rejected_commands.load(),
                           .config_seqno = tools.config_seqno,
                           .command_mode = supervisor_.mode(),
                           .operational_mode = interlocks.online() ? supervisor_.operational_mode()
                                                                   : OperationalMode::undefined,
                           .controller_state = interlocks.controller_state()};
  record = put(record, std::span(&header, 1));
  record = put(record, port_.columns());

  const std::size_t joints = description_.joints.size();
  for (std::size_t chain = 0; chain < kinematics_.size(); ++chain) {
    const TcpState tcp =
        description_.chains[chain].is_base
            ? base_tcp(feedback.base_pose, feedback.base_twist, tools.tcp[chain])
            : kinematics_[chain].forward(port_.columns().first(joints),
                                         port_.columns().subspan(joints), tools.tcp[chain]);
    record = put(record, std::span(&tcp, 1));
  }

  mailbox_.flags.set(header.flags);
  mailbox_.driven.set(supervisor_.drive() == Drive::follow || supervisor_.drive() == Drive::action);
}

}  // namespace tactus::core
