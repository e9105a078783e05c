#include "core/control/controller_run.hpp"

namespace tactus::core {

Diagnostic ControllerRun::begin(ControllerInterface& controller) noexcept {
  const Servos& servos = context_.servos;
  const bool by_effort = controller.kind() == Output::effort;
  if (!servos.at_rest()) return {Reason::still_moving};
  if (by_effort && context_.speed_override < 1) return {Reason::effort_overridden};
  controller_ = &controller;
  is_first_ = true;
  has_repeated_ = false;
  joining_share_ = 1;
  JointValues holding{};
  for (std::size_t i = 0; i < servos.size(); ++i) {
    if (by_effort) holding[i] = context_.measured_effort[i];
    if (controller.kind() != Output::position) continue;
    holding[i] = servos[i].reference().position;
    joining_share_ = std::min(
        joining_share_, context_.robot.joints[i].reduced_velocity / servos[i].limits().velocity);
  }
  if (const Diagnostic refusal = by_effort ? guard_.begin(holding) : Diagnostic{}; !refusal.ok())
    return refusal;
  return explained(controller.start(context_.now_ns, std::span(holding).first(servos.size())));
}

Ending ControllerRun::step() noexcept {
  if (const Diagnostic failure = controller_->update(context_.now_ns); !failure.ok())
    return explained(failure);
  if (controller_->kind() == Output::effort) return guard_.step(controller_->output());
  feed_stream();
  return stream_.step();
}

Diagnostic ControllerRun::explained(const Diagnostic& diagnostic) noexcept {
  if (diagnostic.reason == Reason::controller_gave_up) {
    ReasonText& text = shared_.controller_reason.draft();
    detail::copy_text(controller_->reason(), text.data(), text.size());
    shared_.controller_reason.publish();
  }
  return diagnostic;
}

void ControllerRun::feed_stream() noexcept {
  const bool by_position = controller_->kind() == Output::position;
  const bool repeats = by_position && controller_->repeats();
  // Smoothing is lag, which a control law must not get unasked.
  const bool begins_smoothing = repeats && !std::exchange(has_repeated_, true);
  const bool is_first = std::exchange(is_first_, false) || begins_smoothing;
  if (joining_share_ < 1 && has_caught_up()) joining_share_ = 1;
  if (repeats && !is_first && !stream_.is_half_stale()) return;
  stream_.take({.values = controller_->output(),
                .by_position = by_position,
                .may_smooth = has_repeated_,
                .speed_share = joining_share_},
               is_first);
}

bool ControllerRun::has_caught_up() const noexcept {
  for (std::size_t i = 0; const Servo& servo : context_.servos) {
    const double target =
        keep_in_range(controller_->output()[i++], servo.reference(), servo.limits());
    if (std::abs(target - servo.reference().position) > servo.tolerance()) return false;
  }
  return true;
}

}  // namespace tactus::core
