#include "core/isolation/device_end.hpp"

#include <algorithm>

namespace tactus::core {
namespace {

// A device's I/O thread only samples the set-point, and must not miss a stop.
constexpr std::int64_t own_stop_ns = 100'000'000;
constexpr std::int64_t own_setpoint_life_ns = 250'000'000;

// A thread that only seems stuck, after a pause of the machine, has caught up by then.
constexpr std::int64_t declared_hang_ns = 100'000'000;
// All that a BlockingDevice says of a stuck thread if it was built before Feedback::hangs. A free
// thread says the same, but only until its next attempt to connect has ended.
constexpr std::string_view undeclared_hang_reason = "the robot has stopped sending its state";
constexpr std::int64_t undeclared_hang_ns = 4'000'000'000;

std::string_view reason_of(const Feedback& feedback) noexcept {
  return {std::begin(feedback.reason), std::ranges::find(feedback.reason, '\0')};
}

}  // namespace

DeviceEnd::DeviceEnd(std::span<Slot::Word> memory, const Description& robot, DeviceCalls calls,
                     std::int64_t period_ns, std::uint64_t generation, bool stops_first)
    : exchange_(memory, robot),
      calls_(calls),
      period_ns_(period_ns),
      joint_count_(robot.joints.size()),
      signal_is_being_written_(robot.signals.size()),
      reads_begun_(first_sequence_of(generation)),
      buffers_(joint_count_),
      stops_first_(stops_first) {
  for (const Signal& signal : robot.signals) signal_lengths_.push_back(signal.length);
  owes_stop_.set(stops_first && !robot.simulated);
  sent_.sequence = first_sequence_of(generation);
  exchange_.feedback.count_from(first_sequence_of(generation));
  for (Slot& signal : exchange_.signals) signal.count_from(first_sequence_of(generation));
  hold(TACTUS_STATUS_OFFLINE, TACTUS_CONNECTING);  // so that no earlier set-point is followed
}

// It is first shown in the next feedback to be published.
void DeviceEnd::hold(std::uint32_t status, std::string_view reason) noexcept {
  if (unseen_ && unseen_->status >= status) return;
  unseen_ = {status, sent_.sequence + 1, {}};
  detail::copy_text(reason, unseen_->reason.data(), unseen_->reason.size());
}

void DeviceEnd::read(std::int64_t now_ns) noexcept {
  if (std::exchange(stops_first_, false)) stop_until_ns_ = now_ns + own_stop_ns;
  const Feedback& feedback = buffers_.feedback;
  ++reads_begun_;
  calls_.read(calls_.device, buffers_.prepare_read(now_ns));
  watch_for_hang();
  if (feedback.status != TACTUS_STATUS_OFFLINE) owes_stop_.set(false);

  if (feedback.status != TACTUS_STATUS_OK) hold(feedback.status, reason_of(feedback));
  if (now_ns < stop_until_ns_ && !leaving_since_ns_) hold(TACTUS_STATUS_OFFLINE, TACTUS_CONNECTING);

  ++sent_.sequence;
  sent_.status = unseen_ ? unseen_->status : std::uint32_t{TACTUS_STATUS_OK};
  if (unseen_) sent_.reason = unseen_->reason;
  sent_.measured_ns = feedback.measured_ns > 0 ? feedback.measured_ns : now_ns;
  sent_.acknowledged_ns = feedback.acknowledged_ns != 0 ? feedback.acknowledged_ns : written_ns_;
  sent_.homing_required = feedback.homing_required;
  sent_.base_pose = feedback.base_pose;
  sent_.base_twist = feedback.base_twist;
  double* next = sent_.numbers.data();
  for (const CallBuffers::Column* column :
       {&buffers_.position, &buffers_.velocity, &buffers_.effort})
    next = std::copy_n(column->begin(), joint_count_, next);
  exchange_.feedback.write(&sent_);
}

void DeviceEnd::watch_for_hang() noexcept {
  const Feedback& feedback = buffers_.feedback;
  const bool stuck = feedback.status == TACTUS_STATUS_OFFLINE &&
                     (feedback.hangs != 0 || reason_of(feedback) == undeclared_hang_reason);
  stuck_cycles_ = stuck ? stuck_cycles_ + 1 : 0;
  if ((stuck_cycles_ - 1) * period_ns_ >
      (feedback.hangs != 0 ? declared_hang_ns : undeclared_hang_ns))
    failure_.set(feedback.hangs != 0 ? "hangs in its own thread"
                                     : "seems to hang in its own thread");
}

bool DeviceEnd::receive() noexcept {
  const Slot::Reading reading = exchange_.setpoint.read(&received_);
  if (reading == Slot::Reading::corrupt) failure_.set("has spoilt the shared memory");
  if (reading != Slot::Reading::fresh) return false;
  stops_.set_epoch(received_.stop_epoch);
  if (!resets_before_) resets_before_ = received_.reset_count;
  if (unseen_ && received_.feedback_seen >= unseen_->since) unseen_.reset();
  return true;
}

void DeviceEnd::leave(std::int64_t now_ns) noexcept {
  if (leaving_since_ns_) return;
  leaving_since_ns_ = now_ns;
  if (received_.drive != TACTUS_DRIVE_OFF) stop_until_ns_ = now_ns + own_stop_ns;
}

bool DeviceEnd::has_left(std::int64_t now_ns) const noexcept {
  return now_ns >= stop_until_ns_ &&
         (!owes_stop() || now_ns > leaving_since_ns_.value_or(now_ns) + reach_patience_ns);
}

Drive DeviceEnd::choose_drive(std::int64_t now_ns) noexcept {
  const auto asked = static_cast<Drive>(received_.drive);
  if (now_ns < stop_until_ns_) return Drive::stop;
  if (asked == Drive::off) return Drive::off;

  // The loop may not have noticed so short a stall, and must not drive on as if there was none.
  const bool silent = now_ns > received_.valid_until_ns;
  if (std::exchange(stopped_for_silence_, silent) && !silent &&
      (received_.by_effort != 0 ||
       asks_for_motion(asked, std::span(received_.numbers).subspan(joint_count_, joint_count_))))
    hold(TACTUS_STATUS_OFFLINE, "the loop stalled, so the plugin's process stopped the robot");

  if (unseen_) return unseen_->status == TACTUS_STATUS_OFFLINE ? Drive::off : Drive::stop;
  return silent || leaving_since_ns_ ? Drive::stop : asked;
}

void DeviceEnd::write(std::int64_t now_ns) noexcept {
  const Drive drive = choose_drive(now_ns);
  const bool is_loops = now_ns <= received_.valid_until_ns;
  std::copy_n(received_.numbers.begin(), joint_count_, buffers_.position_command.begin());
  for (std::size_t i = 0; i < joint_count_; ++i)
    buffers_.velocity_command[i] = drive == Drive::follow ? received_.numbers[joint_count_ + i] : 0;
  written_ns_ = std::max(written_ns_, is_loops ? received_.now_ns : now_ns);
  Setpoint setpoint = buffers_.setpoint(
      drive, written_ns_, is_loops ? received_.valid_until_ns : now_ns + own_setpoint_life_ns);
  setpoint.action_id = drive == Drive::action ? received_.action_id : 0;
  setpoint.reset_count = received_.reset_count - resets_before_.value_or(0);
  if (drive == Drive::follow && received_.by_effort != 0)
    setpoint.effort = &received_.numbers[2 * joint_count_];
  calls_.write(calls_.device, &setpoint);
  setpoint_written_ = received_.sequence;
}

void DeviceEnd::store_signal(std::size_t index, std::span<const double> values) noexcept {
  if (index >= signal_lengths_.size() || values.size() != signal_lengths_[index]) return;
  // Of two writes at the same instant, either may stand.
  if (signal_is_being_written_[index].exchange(true)) return;
  exchange_.signals[index].write(values.data());
  signal_is_being_written_[index] = false;
}

}  // namespace tactus::core
