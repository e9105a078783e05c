#include "driver.hpp"

namespace tactus::reynard {
namespace {

constexpr std::chrono::milliseconds repeat_period{60};  // at every third exchange
constexpr std::size_t most_unanswered = 4;              // more would pile up on a busy Reynard

bool is_slower(const Joints& velocity, const Joints& before) {
  const auto no_faster = [](double a, double b) { return std::abs(a) <= std::abs(b); };
  return velocity != before && std::ranges::equal(velocity, before, no_faster);
}

}  // namespace

void Driver::follow(const Target& target, Clock::time_point now) {
  take_answers(now);
  Joints velocity{};
  std::copy_n(target.velocity.begin(), all_joints, velocity.begin());
  followed_ns_ = std::max(followed_ns_, target.issued_ns);
  if (!is_due(velocity, now)) return;
  may_be_overtaken_ = !unanswered_.empty();
  unanswered_.push_back({send_(velocity), followed_ns_, now + timeout_});
  sent_ = velocity;
  repeat_due_ = now + repeat_period;
}

void Driver::observe(bool reports_motion) {
  reports_motion_ = reports_motion;
  // A robot that stands is sent nothing, so its state is the only answer that a stop gets.
  if (!reports_motion && sent_ == at_rest && unanswered_.empty()) acknowledged_ns_ = followed_ns_;
}

void Driver::take_answers(Clock::time_point now) {
  for (; !unanswered_.empty() && is_answered(unanswered_.front().call); unanswered_.pop_front()) {
    unanswered_.front().call.get();
    acknowledged_ns_ = unanswered_.front().issued_ns;
  }
  if (!unanswered_.empty() && now > unanswered_.front().deadline) {
    throw std::runtime_error("drive_robot: Reynard does not answer");
  }
}

// Each call slows Reynard's steps, so a velocity is repeated only to outlast its timeout, to
// overrule another client, or to have the last word.
bool Driver::is_due(const Joints& velocity, Clock::time_point now) const {
  if (unanswered_.size() >= most_unanswered) return is_slower(velocity, sent_);
  if (velocity != sent_ || (may_be_overtaken_ && unanswered_.empty())) return true;
  return (velocity != at_rest || reports_motion_) && now > repeat_due_;
}

}  // namespace tactus::reynard
