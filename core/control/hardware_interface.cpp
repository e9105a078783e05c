#include "core/control/hardware_interface.hpp"

#include <bit>
#include <cmath>

namespace tactus::core {
namespace {

// An overrun scores 4 and a good cycle takes off 1: a rare one, from an interrupt say, never adds
// up, while 25 in a row do.
constexpr int overrun_points = 4;
constexpr int overrun_limit = 100;
// Rare overruns still add up if they are long: the loop forgives a twentieth of its time. It takes
// more than three of them, since a pause of the whole machine can fall inside a call.
constexpr std::int64_t forgiven_share = 20;
constexpr std::int64_t tolerated_long_overruns = 3;
// A device over its budget is called just often enough to keep its robot stopped.
constexpr std::int64_t shortest_rest_ns = 100'000'000;
constexpr std::int64_t longest_rest_ns = 2'000'000'000;

bool is_plausible(double number) noexcept { return std::abs(number) < 1e12; }

bool are_plausible(std::span<const double> numbers) noexcept {
  return std::ranges::all_of(numbers, [](double number) { return is_plausible(number); });
}

bool is_plausible(const Pose& pose, const Twist& twist) noexcept {
  return are_plausible(std::bit_cast<std::array<double, 7>>(pose)) &&
         are_plausible(std::bit_cast<std::array<double, 6>>(twist));
}

}  // namespace

HardwareInterface::HardwareInterface(const DeviceCalls& calls, const Description& description,
                                     const Policy& policy)
    : calls_(calls),
      policy_(policy),
      joint_count_(static_cast<std::uint32_t>(description.joints.size())),
      numbers_(5 * description.joints.size()) {
  feedback_.struct_size = sizeof feedback_;
  feedback_.joint_count = joint_count_;
  feedback_.position = column(Column::position).data();
  feedback_.velocity = column(Column::velocity).data();
  feedback_.effort = column(Column::effort).data();
  feedback_.base_pose = identity_pose;
  setpoint_.struct_size = sizeof setpoint_;
  setpoint_.joint_count = joint_count_;
  setpoint_.position = position_command().data();
  setpoint_.velocity = velocity_command().data();
}

void HardwareInterface::read(std::int64_t now_ns) noexcept {
  feedback_.now_ns = now_ns;
  const bool told_to_stop = told_ == Drive::stop || told_ == Drive::off;
  skipping_ = over_budget_ && told_to_stop && now_ns - last_called_ns_ < rest_ns_;
  if (skipping_) return;

  last_called_ns_ = now_ns;
  feedback_.status = TACTUS_STATUS_OK;
  feedback_.hangs = 0;
  calls_.read(calls_.device, &feedback_);
  vet_feedback();
  if (over_budget_ && feedback_.status == TACTUS_STATUS_OK) {
    report(feedback_, Status::fault,
           "the device's read and write keep taking longer than cycle_budget_percent allows; "
           "with isolate = true they would hold up no other robot");
  }
}

// One test of this sum nearly always spares the test of each number.
double HardwareInterface::total_size() const noexcept {
  const auto size = [](const auto& v) { return std::abs(v.x) + std::abs(v.y) + std::abs(v.z); };
  const Pose& pose = feedback_.base_pose;
  const Twist& twist = feedback_.base_twist;
  double total = std::abs(pose.orientation.w) + size(pose.orientation) + size(pose.position) +
                 size(twist.angular) + size(twist.linear);
  const std::size_t count = joint_count_;
  for (std::size_t i = 0; i < count; ++i)
    total +=
        std::abs(numbers_[i]) + std::abs(numbers_[count + i]) + std::abs(numbers_[2 * count + i]);
  return total;
}

void HardwareInterface::vet_feedback() noexcept {
  if (feedback_.status > TACTUS_STATUS_ESTOP) {
    report(feedback_, Status::fault, "the device reported an unknown status");
  }
  if (is_plausible(total_size())) return;
  const bool base_is_sound = is_plausible(feedback_.base_pose, feedback_.base_twist);
  if (base_is_sound && are_plausible(std::span(numbers_).first(3 * joint_count_))) return;

  for (std::size_t i = 0; i < 3 * joint_count_; ++i) {
    if (!is_plausible(numbers_[i])) numbers_[i] = i < joint_count_ ? position_command()[i] : 0;
  }
  if (!base_is_sound) {
    feedback_.base_pose = identity_pose;
    feedback_.base_twist = {};
  }
  if (feedback_.status == TACTUS_STATUS_OK) {
    report(feedback_, Status::fault, "the device's feedback is not finite, or is absurdly large");
  }
}

void HardwareInterface::prepare_write(Drive drive, std::uint64_t action_id,
                                      std::uint32_t reset_count,
                                      std::span<const double> effort) noexcept {
  if (std::exchange(setpoint_.reset_count, reset_count) != reset_count) {
    over_budget_ = false;
    overrun_score_ = 0;
    lost_ns_ = 0;
  }
  if (skipping_) return;
  setpoint_.drive = static_cast<std::uint32_t>(drive);
  setpoint_.now_ns = feedback_.now_ns;
  setpoint_.valid_until_ns =
      feedback_.now_ns + (effort.empty() ? policy_.setpoint_life_ns() : policy_.effort_life_ns());
  setpoint_.action_id = action_id;
  setpoint_.effort = effort.empty() ? nullptr : effort.data();
}

void HardwareInterface::write_last_stop(std::int64_t now_ns) noexcept {
  if (told_ == Drive::off) return;
  std::ranges::fill(velocity_command(), 0);
  feedback_.now_ns = now_ns;
  skipping_ = false;
  prepare_write(Drive::stop, 0, setpoint_.reset_count);
  write();
}

void HardwareInterface::account(std::int64_t read_ns, std::int64_t write_ns) noexcept {
  if (skipping_) return;
  cycles_.add(1);
  read_times_.total_ns.add(read_ns);
  read_times_.max_ns.raise_to(read_ns);
  write_times_.total_ns.add(write_ns);
  write_times_.max_ns.raise_to(write_ns);

  weigh(read_ns + write_ns);
}

void HardwareInterface::weigh(std::int64_t took_ns) noexcept {
  const bool overrun = took_ns > policy_.device_budget_ns;
  if (overrun) overruns_.add(1);
  overrun_score_ = std::clamp(overrun_score_ + (overrun ? overrun_points : -1), 0, overrun_limit);

  // Only what goes beyond a period is taken from the other robots' motion.
  const std::int64_t limit_ns = policy_.setpoint_life_ns();
  const std::int64_t taken_ns =
      std::clamp<std::int64_t>(took_ns - policy_.period_ns, 0, limit_ns / tolerated_long_overruns);
  lost_ns_ = std::clamp<std::int64_t>(lost_ns_ + taken_ns - policy_.period_ns / forgiven_share, 0,
                                      limit_ns);

  over_budget_ = over_budget_ || overrun_score_ == overrun_limit || lost_ns_ == limit_ns;
  rest_ns_ = std::clamp(forgiven_share * took_ns, shortest_rest_ns, longest_rest_ns);
}

DeviceStatistics HardwareInterface::statistics() const {
  const auto cycles = static_cast<double>(std::max<std::uint64_t>(cycles_.get(), 1));
  const auto summarise = [&](const CallGauges& times) {
    return CallTimes{static_cast<double>(times.total_ns.get()) / cycles / 1e3,
                     static_cast<double>(times.max_ns.get()) / 1e3};
  };
  return {summarise(read_times_), summarise(write_times_), overruns_.get()};
}

void HardwareInterface::clear_statistics() noexcept {
  cycles_.set(0);
  overruns_.set(0);
  for (CallGauges* times : {&read_times_, &write_times_}) {
    times->total_ns.set(0);
    times->max_ns.set(0);
  }
}

}  // namespace tactus::core
