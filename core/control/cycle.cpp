#include "core/control/cycle.hpp"

#include <tactus/rt/clock.hpp>

namespace tactus::core {
namespace {

// From each frontend, beyond one per robot in each cycle. What is left waits for the next cycle.
constexpr std::size_t spare_commands_per_ms = 64;
constexpr std::size_t planning_work_per_ms = 100;  // about a fifth of the period
constexpr std::size_t state_ring_bytes = 16 << 20;

}  // namespace

std::int64_t Cycle::run(std::int64_t now_ns,
                        const rt::HoldAllowance& allowance) noexcept TACTUS_NONBLOCKING {
  const std::uint64_t seqno = started_.fetch_add(1) + 1;

  read_devices(now_ns);
  for (const auto& rings : frontends_) take_commands(*rings, seqno);
  for (std::size_t i = 0; i < robots_.size(); ++i)
    robots_[i]->step(seqno, layout_.record(frame_, i));
  const std::int64_t held_ns = write_devices(allowance);
  account();
  publish(seqno);
  return held_ns;
}

void Cycle::read_devices(std::int64_t now_ns) noexcept {
  std::int64_t before_ns = now_ns;
  for (std::size_t i = 0; i < robots_.size(); ++i) {
    calling_.set(i + 1);
    robots_[i]->hardware().read(now_ns);
    const std::int64_t after_ns = now_ns_();
    calls_[i].read_ns = after_ns - std::exchange(before_ns, after_ns);
  }
  calling_.set(0);
}

void Cycle::take_commands(FrontendRings& rings, std::uint64_t seqno) noexcept {
  const auto period_ms =
      static_cast<std::size_t>(std::max<std::int64_t>(period_ns_ / 1'000'000, 1));
  std::size_t planning_work = 0;
  const auto apply = [&](const LoopCommand& command) {
    if (command.kind != LoopCommand::Kind::release_client) {
      Supervisor& supervisor = robots_[command.robot]->supervisor(seqno);
      const std::size_t work_before = supervisor.generator().planning_work();
      supervisor.apply(command);
      planning_work += supervisor.generator().planning_work() - work_before;
      return;
    }
    for (const auto& robot : robots_) robot->supervisor(seqno).apply(command);
  };
  const std::size_t most_work =
      planning_work_per_ms * static_cast<std::size_t>(period_ns_) / 1'000'000 + 1;
  std::size_t allowance =
      std::min(robots_.size() + spare_commands_per_ms * period_ms, FrontendRings::command_capacity);
  while (allowance > 0 && planning_work < most_work && rings.commands.consume_one(apply))
    --allowance;
}

std::int64_t Cycle::write_devices(const rt::HoldAllowance& allowance) noexcept {
  std::int64_t held_ns = 0;
  std::int64_t now_ns = now_ns_();
  for (std::size_t i = 0; i < robots_.size(); ++i) {
    const std::int64_t ready_ns = now_ns;
    const std::int64_t due_ns = i == 0 ? beat_.first(ready_ns, allowance) : beat_.next(i, ready_ns);
    while (now_ns < due_ns) now_ns = now_ns_();
    held_ns += now_ns - ready_ns;
    calls_[i].written_at_ns = now_ns;
    calling_.set(i + 1);
    robots_[i]->write();
    calling_.set(0);
    now_ns = now_ns_();
    calls_[i].write_ns = now_ns - calls_[i].written_at_ns;
  }
  return held_ns;
}

void Cycle::account() noexcept {
  if (robots_.empty()) return;
  for (std::size_t i = 0; i < robots_.size(); ++i)
    robots_[i]->hardware().account(calls_[i].read_ns, calls_[i].write_ns);

  const std::array writes_ns{calls_.front().written_at_ns, calls_.back().written_at_ns};
  if (const auto before_ns = std::exchange(last_writes_ns_, writes_ns)) {
    period_error_.record(std::max(std::abs(writes_ns[0] - (*before_ns)[0] - period_ns_),
                                  std::abs(writes_ns[1] - (*before_ns)[1] - period_ns_)));
  }
}

void Cycle::publish(std::uint64_t seqno) noexcept {
  for (const auto& rings : frontends_) rings->states.push(frame_);
  reporter_.release_results();
  // Acquired by finished(), whose caller then finds this cycle's frame in its ring.
  finished_.store(seqno, std::memory_order_release);
}

Cycle::Cycle(const std::vector<RobotInfo>& robots, std::int64_t period_ns, ReadClock now_ns)
    : infos_(robots),
      period_ns_(period_ns),
      now_ns_(now_ns),
      layout_(robots),
      frame_(layout_.words()),
      calls_(robots.size()),
      beat_(robots.size()) {}

void Cycle::add_robot(const Policy& policy, const DeviceCalls& calls, SharedState& shared) {
  const std::size_t number = robots_.size();
  robots_.push_back(std::make_unique<LoopRobot>(number, infos_.at(number).description, policy,
                                                calls, shared, reporter_));
}

std::size_t Cycle::add_frontend() {
  // A second of states, if that fits.
  const std::size_t capacity = std::min(static_cast<std::size_t>(rt::ns_per_s / period_ns_),
                                        state_ring_bytes / (frame_.size() * sizeof(Word)));
  frontends_.push_back(
      std::make_unique<FrontendRings>(frame_.size(), std::max<std::size_t>(capacity, 16)));
  return reporter_.connect(*frontends_.back());
}

void Cycle::write_last_stops() noexcept {
  for (std::size_t i = 0; i < robots_.size(); ++i) {
    if (device_being_called() != i) robots_[i]->hardware().write_last_stop(now_ns_());
  }
}

void Cycle::clear_statistics() noexcept {
  period_error_.clear();
  last_writes_ns_.reset();
  for (const auto& robot : robots_) robot->hardware().clear_statistics();
}

std::optional<std::size_t> Cycle::device_being_called() const {
  const std::size_t calling = calling_.get();
  return calling == 0 ? std::nullopt : std::optional(calling - 1);
}

std::vector<DeviceStatistics> Cycle::device_statistics() const {
  std::vector<DeviceStatistics> statistics;
  statistics.reserve(robots_.size());
  for (const auto& robot : robots_) statistics.push_back(robot->hardware().statistics());
  return statistics;
}

}  // namespace tactus::core
