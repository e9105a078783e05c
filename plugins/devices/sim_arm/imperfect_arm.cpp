#include "imperfect_arm.hpp"

#include <algorithm>

namespace tactus::sim_arm {
namespace {

constexpr double silence_timeout_s = 1;

double seconds_from(std::int64_t nanoseconds) { return static_cast<double>(nanoseconds) * 1e-9; }

/// A full link drops messages, of which only the newest matters anyway.
std::size_t capacity_for(const support::Imperfections& link, double period_s) {
  const double under_way = (link.delay_s + link.jitter_s + link.gap_s) / period_s;
  return static_cast<std::size_t>(std::min(under_way + 4, 4096.0));
}

}  // namespace

ImperfectArm::ImperfectArm(std::vector<Joint> joints, const ArmState& start, double period_s,
                           const support::Imperfections& imperfections)
    : joints_(std::move(joints)),
      period_s_(period_s),
      offline_after_s_(silence_timeout_s + delay_s(imperfections) + period_s),
      body_(imperfections),
      to_arm_(imperfections, 0, capacity_for(imperfections, period_s)),
      from_arm_(imperfections, 1, capacity_for(imperfections, period_s)),
      truth_(start),
      report_{start} {}

void ImperfectArm::read(Feedback& feedback) {
  if (report_ns_ == 0) report_ns_ = feedback.now_ns;
  while (const auto message = from_arm_.receive(seconds_from(feedback.now_ns))) {
    report_ = *message;
    report_ns_ = feedback.now_ns;
  }
  std::copy_n(report_.state.position.begin(), joints_.size(), feedback.position);
  std::copy_n(report_.state.velocity.begin(), joints_.size(), feedback.velocity);
  feedback.measured_ns = report_ns_;
  feedback.acknowledged_ns = report_.setpoint_ns;
  if (seconds_from(feedback.now_ns - report_ns_) > offline_after_s_) {
    report(feedback, Status::offline, "the simulated link has brought no state for a second");
  }
}

void ImperfectArm::write(const Setpoint& setpoint, bool blocked) {
  const double now_s = seconds_from(setpoint.now_ns);
  Message message{.setpoint_ns = setpoint.now_ns, .follows = drive_of(setpoint) == Drive::follow};
  std::copy_n(setpoint.position, joints_.size(), message.state.position.begin());
  std::copy_n(setpoint.velocity, joints_.size(), message.state.velocity.begin());
  to_arm_.send(message, now_s);
  while (const auto command = to_arm_.receive(now_s)) command_ = *command;

  body_.blocked = blocked;
  move();

  message = {truth_, command_.setpoint_ns};
  for (std::size_t i = 0; i < joints_.size(); ++i) message.state.position[i] += body_.noise();
  from_arm_.send_or_lose(message, now_s);
}

void ImperfectArm::move() {
  for (std::size_t i = 0; i < joints_.size(); ++i) {
    double& position = truth_.position[i];
    double& velocity = truth_.velocity[i];
    if (joints_[i].takes == Takes::velocity) {
      velocity = body_.follow(velocity, command_.state.velocity[i], period_s_);
    } else {
      const double error = command_.follows ? command_.state.position[i] - position : 0;
      velocity = body_.approach(error, joints_[i].velocity, period_s_);
    }
    position += velocity * period_s_;
  }
}

}  // namespace tactus::sim_arm
