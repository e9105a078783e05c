#include "core/programs/check/probe.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>

#include "core/programs/check/stand_in_host.hpp"

namespace tactus::check {
namespace {

constexpr std::int64_t period_ns = StandInHost::period_ns;
constexpr std::int64_t setpoint_life_ns = 250'000'000;
constexpr std::int64_t budget_ns = period_ns / 2;  // the default of cycle_budget_percent
constexpr double longest_call_s = 2;
constexpr std::size_t max_problems = 10;
constexpr double untouched = -7.25e300;

bool is_plausible(double number) { return std::abs(number) < 1e12; }

template <typename Struct>
bool are_plausible(const Struct& numbers) {
  using Array = std::array<double, sizeof numbers / sizeof(double)>;
  return std::ranges::all_of(std::bit_cast<Array>(numbers), is_plausible);
}

double in_us(std::int64_t ns) { return static_cast<double>(ns) / 1e3; }

}  // namespace

Probe::Probe(const core::DeviceInstance& device, double timeout_s, Report& report)
    : device_(device),
      joints_(device.description().joints),
      timeout_s_(std::min(timeout_s, longest_call_s)),
      report_(report) {
  for (Column* column : {&position_, &velocity_, &effort_}) {
    std::ranges::fill(std::span(*column).subspan(joints_.size()), untouched);
  }
  feedback_.base_pose = identity_pose;
}

template <typename Call>
void Probe::watch(Tally& tally, Call call) {
  report_.begin(tally.call, timeout_s_);
  const Tripwire tripwire;
  try {
    call();
  } catch (...) {
    problems_.insert(fmt::format("an exception left {}, which would end the engine: {}", tally.call,
                                 detail::current_exception_text()));
  }
  const Conduct conduct = tripwire.conduct_so_far();
  report_.begin("cycle", longest_call_s);  // a crash now is on a thread of the plugin's own
  ++tally.count;
  tally.wall_ns += conduct.wall_ns;
  tally.worst_ns = std::max(tally.worst_ns, conduct.wall_ns);
  tally.cpu_ns += conduct.cpu_ns;
  tally.allocating += conduct.allocated ? 1 : 0;
  tally.locking += conduct.locked ? 1 : 0;
  tally.blocking += conduct.blocked ? 1 : 0;
}

void Probe::read() {
  deadline_ns_ = std::max(deadline_ns_ + period_ns, rt::MonotonicClock::now_ns());
  rt::MonotonicClock::sleep_until(deadline_ns_);
  feedback_.struct_size = sizeof feedback_;
  feedback_.status = TACTUS_STATUS_OK;
  feedback_.now_ns = rt::MonotonicClock::now_ns();
  feedback_.joint_count = static_cast<std::uint32_t>(joints_.size());
  feedback_.position = position_.data();
  feedback_.velocity = velocity_.data();
  feedback_.effort = effort_.data();
  watch(reads_, [this] { device_.plugin().read(device_.handle(), &feedback_); });
  if (problems_.size() >= max_problems) return;
  check_numbers();
  check_status();
}

void Probe::write(Drive drive, std::span<const core::JointState> setpoints) {
  Column position{};
  Column velocity{};
  for (std::size_t i = 0; i < joints_.size(); ++i) {
    const core::JointState at_rest{is_plausible(position_[i]) ? position_[i] : joints_[i].home, 0};
    const core::JointState& joint = setpoints.empty() ? at_rest : setpoints[i];
    position[i] = joint.position;
    velocity[i] = joint.velocity;
  }
  const Setpoint setpoint{.struct_size = sizeof setpoint,
                          .drive = static_cast<std::uint32_t>(drive),
                          .now_ns = feedback_.now_ns,
                          .valid_until_ns = feedback_.now_ns + setpoint_life_ns,
                          .joint_count = static_cast<std::uint32_t>(joints_.size()),
                          .position = position.data(),
                          .velocity = velocity.data()};
  was_stopped_ = was_stopped_ || drive == Drive::stop;
  watch(writes_, [&] { device_.plugin().write(device_.handle(), &setpoint); });
}

std::string Probe::reason() const {
  return {feedback_.reason, strnlen(feedback_.reason, sizeof feedback_.reason)};
}

void Probe::check_numbers() {
  if (feedback_.position != position_.data() || feedback_.velocity != velocity_.data() ||
      feedback_.effort != effort_.data() || feedback_.joint_count != joints_.size()) {
    problems_.emplace(
        "read changes the feedback's pointers or joint_count, which are the engine's");
  }
  const bool counts = feedback_.status != TACTUS_STATUS_OFFLINE;
  for (const auto& [name, column] :
       {std::pair{"position", &position_}, std::pair{"velocity", &velocity_},
        std::pair{"effort", &effort_}}) {
    const auto beyond = std::span(*column).subspan(joints_.size());
    if (std::ranges::any_of(beyond, [](double number) { return number != untouched; })) {
      problems_.insert(fmt::format("read writes past the end of `{}`", name));
    }
    for (std::size_t i = 0; counts && i < joints_.size(); ++i) {
      if (is_plausible((*column)[i])) continue;
      problems_.insert(fmt::format("the {} of joint {} is not finite, or is absurdly large", name,
                                   core::quote(joints_[i].name)));
    }
  }
  if (counts && !(are_plausible(feedback_.base_pose) && are_plausible(feedback_.base_twist))) {
    problems_.emplace("the base's pose or twist is not finite, or is absurdly large");
  }
}

void Probe::check_status() {
  if (feedback_.status > TACTUS_STATUS_ESTOP) {
    problems_.insert(fmt::format("read reports the unknown status {}", feedback_.status));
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
  if (problems_.empty()) Report::pass("feedback", fmt::format("{} cycles", reads_.count));
  report_tally(reads_);
  report_tally(writes_);
  const std::int64_t cpu_ns = reads_.cpu_ns / reads_.count + writes_.cpu_ns / writes_.count;
  if (cpu_ns > budget_ns) {
    report_.fail("cycle", fmt::format("too slow: read and write compute for {:.0f} us, and at "
                                      "1 kHz a device has {:.0f} us",
                                      in_us(cpu_ns), in_us(budget_ns)));
  }
  if (!Tripwire::sees_allocations_and_locks()) {
    Report::note("cycle", "this build has a sanitizer, so allocations and locks were not seen");
  }
}

void Probe::report_tally(const Tally& tally) {
  const std::string times = fmt::format("mean {:.1f} us, worst {:.1f} us",
                                        in_us(tally.wall_ns / tally.count), in_us(tally.worst_ns));
  const int failures_before = report_.failures();
  for (const auto& [offence, count] :
       {std::pair{"allocates or frees memory", tally.allocating},
        std::pair{"takes a lock", tally.locking}, std::pair{"blocks", tally.blocking}}) {
    if (count == 0) continue;
    report_.fail(tally.call, fmt::format("{}, in {} of {} calls", offence, count, tally.count));
  }
  (report_.failures() == failures_before ? Report::pass : Report::note)(tally.call, times);
}

}  // namespace tactus::check
