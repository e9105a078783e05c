#include "core/programs/check/tally.hpp"

#include <algorithm>

#include "core/programs/check/stand_in_host.hpp"

namespace tactus::check {
namespace {

// The default of cycle_budget_percent.
constexpr std::int64_t budget_ns = StandInHost::checked_period_ns / 2;

double in_us(std::int64_t ns) { return static_cast<double>(ns) / 1e3; }

}  // namespace

void Tally::add(const Conduct& conduct) {
  ++count_;
  wall_ns_ += conduct.wall_ns;
  worst_ns_ = std::max(worst_ns_, conduct.wall_ns);
  cpu_ns_ += conduct.cpu_ns;
  allocating_ += conduct.allocated ? 1 : 0;
  locking_ += conduct.locked ? 1 : 0;
  blocking_ += conduct.blocked ? 1 : 0;
}

void Tally::report_to(Report& report) const {
  const std::string times =
      fmt::format("mean {:.1f} us, worst {:.1f} us", in_us(wall_ns_ / count_), in_us(worst_ns_));
  const int failures_before = report.failures();
  for (const auto& [offence, count] :
       {std::pair{"allocates or frees memory", allocating_}, std::pair{"takes a lock", locking_},
        std::pair{"blocks", blocking_}}) {
    if (count > 0) report.fail(call_, fmt::format("{}, in {} of {} calls", offence, count, count_));
  }
  (report.failures() == failures_before ? Report::pass : Report::note)(call_, times);
}

void report_cycle_cost(std::int64_t cpu_ns, const char* who, const char* kind, Report& report) {
  if (cpu_ns > budget_ns) {
    report.fail("cycle", fmt::format("too slow: {} for {:.0f} us, and at 1 kHz a {} has {:.0f} us",
                                     who, in_us(cpu_ns), kind, in_us(budget_ns)));
  }
  if (!Tripwire::sees_allocations_and_locks())
    Report::note("cycle", "this build has a sanitizer, so allocations and locks were not seen");
}

}  // namespace tactus::check
