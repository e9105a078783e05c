#include "core/control/controller_interface.hpp"

#include "core/control/loop_robot.hpp"

namespace tactus::core {
namespace {

// A pause of the whole machine can fall inside a call, so a short overrun alone ends nothing.
constexpr std::int64_t tolerated_overrun_ns = 5'000'000;
constexpr std::int64_t overrun_forgiven_share = 20;  // of each period without one

}  // namespace

const tactus_robot_reading& ControllerInterface::add_input(std::size_t number, LoopRobot& robot) {
  RobotInput& input =
      robots_.emplace_back(RobotInput{number, &robot, RobotKinematics(robot.description())});
  const std::size_t joints = robot.description().joints.size();
  const std::span<const double> columns = robot.hardware().columns();
  input.reading = {.struct_size = sizeof input.reading,
                   .joint_count = static_cast<std::uint32_t>(joints),
                   .position = columns.data(),
                   .velocity = &columns[joints],
                   .effort = &columns[2 * joints],
                   .chain_count = static_cast<std::uint32_t>(robot.description().chains.size()),
                   .tcp = input.tcp.data(),
                   .tcp_velocity = input.tcp_velocity.data()};
  return input.reading;
}

const tactus_numbers& ControllerInterface::add_input(const SharedNumbers& source) {
  const std::vector<double> zeros(source.values.size());
  NumbersInput& input = numbers_.emplace_back(NumbersInput{&source, zeros, zeros});
  input.reading = {sizeof input.reading, static_cast<std::uint32_t>(zeros.size()),
                   input.values.data()};
  return input.reading;
}

Diagnostic ControllerInterface::start(std::int64_t now_ns,
                                      std::span<const double> holding) noexcept {
  std::ranges::copy(holding, output_.begin());
  cycles_ = overrun_ns_ = 0;
  return call(calls_.start, now_ns);
}

Diagnostic ControllerInterface::update(std::int64_t now_ns) noexcept {
  const Diagnostic failure = call(calls_.update, now_ns);
  ++cycles_;
  return failure;
}

std::string_view ControllerInterface::reason() const noexcept {
  const std::string_view text(step_.reason, sizeof step_.reason);
  return text.substr(0, text.find('\0'));
}

Diagnostic ControllerInterface::refresh_inputs() noexcept {
  for (RobotInput& input : robots_) {
    const Feedback& feedback = input.robot->hardware().feedback();
    // A faulty device's numbers may be made up, or no longer read.
    if (feedback.status == TACTUS_STATUS_OFFLINE || feedback.status == TACTUS_STATUS_FAULT) {
      return {.reason = feedback.status == TACTUS_STATUS_FAULT ? Reason::input_faulty
                                                               : Reason::input_offline,
              .value = static_cast<double>(input.number)};
    }
    input.reading.measured_ns = feedback.measured_ns > 0 ? feedback.measured_ns : feedback.now_ns;
    input.reading.flags = input.robot->published_flags();
    const Posture posture{{input.reading.position, input.reading.joint_count},
                          {input.reading.velocity, input.reading.joint_count},
                          feedback.base_pose,
                          feedback.base_twist};
    for (std::size_t chain = 0; chain < input.reading.chain_count; ++chain) {
      const TcpState tcp = input.kinematics.tcp(chain, posture, input.robot->tools()[chain]);
      input.tcp[chain] = tcp.pose;
      input.tcp_velocity[chain] = tcp.twist;
    }
  }
  for (NumbersInput& input : numbers_) {
    const std::int64_t time_ns = input.source->time_ns;
    if (time_ns == input.reading.time_ns || !input.source->values.try_read(input.draft)) continue;
    std::ranges::copy(input.draft, input.values.begin());
    input.reading.time_ns = time_ns;
  }
  return {};
}

Diagnostic ControllerInterface::call(void (*callback)(void*, tactus_control_step*),
                                     std::int64_t now_ns) noexcept {
  if (const Diagnostic lost = refresh_inputs(); !lost.ok() || callback == nullptr) return lost;
  step_.struct_size = sizeof step_;
  step_.joint_count = static_cast<std::uint32_t>(setup_.joint_count);
  step_.now_ns = now_ns;
  step_.time_s = static_cast<double>(cycles_ * setup_.period_ns) * 1e-9;
  step_.output = output_.data();
  step_.repeats = 0;
  step_.reason[0] = '\0';

  const std::int64_t before_ns = setup_.now_ns();
  calling_.set(true);
  callback(calls_.controller, &step_);
  calling_.set(false);
  const std::int64_t took_ns = setup_.now_ns() - before_ns;

  if (step_.reason[0] != '\0') return {Reason::controller_gave_up};
  for (std::size_t i = 0; i < setup_.joint_count; ++i) {
    if (!std::isfinite(output_[i])) return {Reason::output_not_finite, i, output_[i]};
  }
  if (!has_overrun(took_ns)) return {};
  return {Reason::controller_overran, 0, static_cast<double>(took_ns) * 1e-9,
          static_cast<double>(setup_.budget_ns) * 1e-9};
}

bool ControllerInterface::has_overrun(std::int64_t took_ns) noexcept {
  overrun_ns_ += took_ns > setup_.budget_ns ? took_ns : -setup_.period_ns / overrun_forgiven_share;
  overrun_ns_ = std::max<std::int64_t>(overrun_ns_, 0);
  return overrun_ns_ > tolerated_overrun_ns;
}

}  // namespace tactus::core
