#include "core/programs/check/probe.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>

#include "core/programs/check/stand_in_host.hpp"

namespace tactus::check {
namespace {

constexpr std::int64_t period_ns = StandInHost::checked_period_ns;
constexpr std::int64_t setpoint_life_ns = 250'000'000;
constexpr double longest_call_s = 2;
constexpr std::size_t max_problems = 10;

bool is_plausible(double number) { return std::abs(number) < 1e12; }

template <typename Struct>
bool are_plausible(const Struct& numbers) {
  using Array = std::array<double, sizeof numbers / sizeof(double)>;
  return std::ranges::all_of(std::bit_cast<Array>(numbers), is_plausible);
}

}  // namespace

Probe::Probe(core::DeviceInstance& device, double timeout_s, Report& report)
    : calls_(device.calls()),
      joints_(device.description().joints),
      timeout_s_(std::min(timeout_s, longest_call_s)),
      report_(report),
      buffers_(joints_.size()) {}

template <typename Call>
void Probe::watch(Tally& tally, Call call) {
  report_.begin(tally.call(), timeout_s_);
  const Tripwire tripwire;
  try {
    call();
  } catch (...) {
    problems_.insert(fmt::format("an exception left {}, which would end the engine: {}",
                                 tally.call(), detail::current_exception_text()));
  }
  const Conduct conduct = tripwire.conduct_so_far();
  report_.begin("cycle", longest_call_s);  // a crash now is on a thread of the plugin's own
  tally.add(conduct);
}

void Probe::read() {
  deadline_ns_ = std::max(deadline_ns_ + period_ns, rt::MonotonicClock::now_ns());
  rt::MonotonicClock::sleep_until(deadline_ns_);
  Feedback* feedback = buffers_.prepare_read(rt::MonotonicClock::now_ns());
  watch(reads_, [&] { calls_.read(calls_.device, feedback); });
  if (problems_.size() >= max_problems) return;
  check_numbers();
  check_status();
}

void Probe::write(Drive drive, std::span<const core::JointState> setpoints) {
  for (std::size_t i = 0; i < joints_.size(); ++i) {
    const core::JointState at_rest{
        is_plausible(buffers_.position[i]) ? buffers_.position[i] : joints_[i].home, 0};
    const core::JointState& joint = setpoints.empty() ? at_rest : setpoints[i];
    buffers_.position_command[i] = joint.position;
    buffers_.velocity_command[i] = joint.velocity;
  }
  const std::int64_t now_ns = buffers_.feedback.now_ns;
  const Setpoint setpoint = buffers_.setpoint(drive, now_ns, now_ns + setpoint_life_ns);
  was_stopped_ = was_stopped_ || drive == Drive::stop;
  watch(writes_, [&] { calls_.write(calls_.device, &setpoint); });
}

std::string Probe::reason() const {
  return {buffers_.feedback.reason,
          strnlen(buffers_.feedback.reason, sizeof buffers_.feedback.reason)};
}

void Probe::check_numbers() {
  if (buffers_.feedback.position != buffers_.position.data() ||
      buffers_.feedback.velocity != buffers_.velocity.data() ||
      buffers_.feedback.effort != buffers_.effort.data() ||
      buffers_.feedback.joint_count != joints_.size()) {
    problems_.emplace(
        "read changes the feedback's pointers or joint_count, which are the engine's");
  }
  const bool counts = buffers_.feedback.status != TACTUS_STATUS_OFFLINE;
  for (const auto& [name, column] :
       {std::pair{"position", &buffers_.position}, std::pair{"velocity", &buffers_.velocity},
        std::pair{"effort", &buffers_.effort}}) {
    if (buffers_.was_overrun(*column)) {
      problems_.insert(fmt::format("read writes past the end of `{}`", name));
    }
    for (std::size_t i = 0; counts && i < joints_.size(); ++i) {
      if (is_plausible((*column)[i])) continue;
      problems_.insert(fmt::format("the {} of joint {} is not finite, or is absurdly large", name,
                                   core::quote(joints_[i].name)));
    }
  }
  if (counts && !(are_plausible(buffers_.feedback.base_pose) &&
                  are_plausible(buffers_.feedback.base_twist))) {
    problems_.emplace("the base's pose or twist is not finite, or is absurdly large");
  }
}

void Probe::check_status() {
  if (buffers_.feedback.status > TACTUS_STATUS_ESTOP) {
    problems_.insert(fmt::format("read reports the unknown status {}", buffers_.feedback.status));
  } else if (status() == Status::fault) {
    // The C++ wrapper turns an exception into a fault. A robot may call its own stop one, too.
    if (reason().starts_with("exception in ")) {
      problems_.insert(reason());
    } else if (!was_stopped_) {
      problems_.insert("the device reports a fault: " + reason());
    }
  }
}

void Probe::report_findings() {
  for (const std::string& problem : problems_) report_.fail("feedback", problem);
  if (problems_.empty()) Report::pass("feedback", fmt::format("{} cycles", reads_.count()));
  reads_.report_to(report_);
  writes_.report_to(report_);
  report_cycle_cost(reads_.mean_cpu_ns() + writes_.mean_cpu_ns(), "read and write compute",
                    "device", report_);
}

}  // namespace tactus::check
