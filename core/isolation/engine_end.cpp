#include "core/isolation/engine_end.hpp"

#include <tactus/rt/clock.hpp>

#include <algorithm>

#include "core/control/policy.hpp"

namespace tactus::core {
namespace {

// A silent process is offline after a set-point's life, and is given up after this many.
constexpr std::int64_t lives_until_hung = 4;
// A device that acknowledges nothing seems to have done so, until its hung thread shows.
constexpr std::int64_t trusted_rest_ns = 10'000'000'000;

std::string_view text_in(const ReasonText& reason) noexcept {
  return {reason.begin(), std::ranges::find(reason, '\0')};
}

}  // namespace

EngineEnd::EngineEnd(std::span<Slot::Word> memory, const Description& robot, PluginHost& host,
                     const StopFlag& stops)
    : exchange_(memory, robot),
      host_(host),
      stops_(stops),
      silence_ns_(Policy{.period_ns = host.period_ns()}.setpoint_life_ns()) {
  for (const Signal& signal : robot.signals) signal_values_.emplace_back(signal.length);
  disconnect(TACTUS_CONNECTING);
}

void EngineEnd::prepare() {
  exchange_.setpoint.mend_guards();
  exchange_.feedback.mend_guards();
  exchange_.feedback.empty();
  for (const Slot& signal : exchange_.signals) {
    signal.mend_guards();
    signal.empty();
  }
}

void EngineEnd::connect(std::uint64_t generation) {
  link_written_.generation = generation;
  link_.write(link_written_);
}

void EngineEnd::disconnect(std::string_view reason) {
  detail::copy_text(reason, link_written_.outage.data(), link_written_.outage.size());
  connect(0);
}

EngineEnd::Health EngineEnd::health() const {
  if (corrupt_generation_.get() == link_written_.generation) return Health::corrupt;
  return hung_generation_.get() == link_written_.generation ? Health::hung : Health::sound;
}

void EngineEnd::read(Feedback& feedback) noexcept {
  const Link& link = link_.read();
  if (std::exchange(generation_, link.generation) != link.generation) {
    silent_cycles_ = 0;
    has_been_online_ = false;
    received_ = {};
    detail::copy_text(TACTUS_CONNECTING, received_.reason.data(), received_.reason.size());
  }
  if (const char* failure = generation_ == 0 ? link.outage.data() : take_in()) {
    report(feedback, Status::offline, failure);
  } else if (received_.status == TACTUS_STATUS_OFFLINE) {
    const bool is_new = !has_been_online_ && text_in(received_.reason) == TACTUS_CONNECTING;
    report(feedback, Status::offline, text_in(is_new ? link.outage : received_.reason));
  } else {
    has_been_online_ = true;
    copy_out(feedback);
    if (feedback.acknowledged_ns > last_driven_ns_ + trusted_rest_ns) driven_.set(false);
  }
  online_.set(feedback.status != TACTUS_STATUS_OFFLINE);
  feedback_seen_.store(received_.sequence, std::memory_order_release);
}

const char* EngineEnd::take_in() noexcept {
  const Slot::Reading reading = exchange_.feedback.read(&received_);
  bool corrupt = reading == Slot::Reading::corrupt || !exchange_.feedback.guards_hold() ||
                 !exchange_.setpoint.guards_hold() || corrupt_generation_.get() == generation_;
  for (std::size_t i = 0; i < signal_values_.size() && !corrupt; ++i) {
    const Slot::Reading signal = exchange_.signals[i].read(signal_values_[i].data());
    corrupt = signal == Slot::Reading::corrupt || !exchange_.signals[i].guards_hold();
    if (signal == Slot::Reading::fresh) host_.store_signal(i, signal_values_[i]);
  }
  if (corrupt) {
    corrupt_generation_.set(generation_);
    return "the plugin's process has spoilt the shared memory";
  }
  // In cycles rather than time, so that a pause of the whole machine is not blamed on the plugin.
  silent_cycles_ = reading == Slot::Reading::fresh ? 0 : silent_cycles_ + 1;
  const std::int64_t silent_ns = silent_cycles_ * host_.period_ns();
  if (silent_ns > lives_until_hung * silence_ns_) hung_generation_.set(generation_);
  return silent_ns > silence_ns_ ? "the plugin's process does not answer" : nullptr;
}

void EngineEnd::copy_out(Feedback& feedback) const noexcept {
  const std::size_t joints = feedback.joint_count;
  std::copy_n(received_.numbers.data(), joints, feedback.position);
  std::copy_n(received_.numbers.data() + joints, joints, feedback.velocity);
  std::copy_n(received_.numbers.data() + 2 * joints, joints, feedback.effort);
  feedback.base_pose = received_.base_pose;
  feedback.base_twist = received_.base_twist;
  feedback.homing_required = received_.homing_required;
  feedback.measured_ns = std::max<std::int64_t>(received_.measured_ns, 1);
  feedback.acknowledged_ns =
      std::max<std::int64_t>(std::min(received_.acknowledged_ns, sent_.now_ns), 1);
  feedback.status = received_.status;
  if (received_.status != TACTUS_STATUS_OK)
    detail::copy_text(text_in(received_.reason), feedback.reason, sizeof feedback.reason);
}

void EngineEnd::write(const Setpoint& setpoint) noexcept {
  const std::span velocity(setpoint.velocity, setpoint.joint_count);
  ++sent_.sequence;
  sent_.feedback_seen = received_.sequence;
  sent_.stop_epoch = stops_.epoch();
  sent_.action_id = setpoint.action_id;
  sent_.now_ns = setpoint.now_ns;
  sent_.written_ns = rt::MonotonicClock::now_ns();
  sent_.valid_until_ns = setpoint.valid_until_ns;
  sent_.drive = setpoint.drive;
  sent_.reset_count = setpoint.reset_count;
  std::ranges::copy(velocity,
                    std::copy_n(setpoint.position, setpoint.joint_count, sent_.numbers.begin()));
  sent_.by_effort = setpoint.effort != nullptr ? 1 : 0;
  if (setpoint.effort != nullptr)
    std::copy_n(setpoint.effort, velocity.size(), &sent_.numbers[2 * velocity.size()]);
  exchange_.setpoint.write(&sent_);
  setpoints_written_.store(sent_.sequence, std::memory_order_release);
  if (drive_of(setpoint) != Drive::off) {
    last_driven_ns_ = setpoint.now_ns;
    driven_.set(true);
  }
  moving_.set(setpoint.effort != nullptr || asks_for_motion(drive_of(setpoint), velocity));
}

}  // namespace tactus::core
