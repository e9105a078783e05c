#include "core/programs/cli/report.hpp"

#include <spdlog/fmt/fmt.h>

namespace tactus::cli {

std::string describe_loop(const core::LoopSettings& settings, const rt::ThreadStatus& status) {
  return fmt::format(
      "{} Hz, {} wait, {}{}", settings.rate_hz, name_of(settings.wait),
      status.realtime ? fmt::format("SCHED_FIFO {}", settings.priority) : "not real-time",
      status.cpu ? fmt::format(" on CPU {}", *status.cpu) : "");
}

std::string statistics_table(const Statistics& statistics) {
  std::string table = fmt::format("{} cycles, {} missed; the loop thread took {:.1f}% of a core\n",
                                  statistics.cycles, statistics.missed, statistics.cpu_percent);
  table += fmt::format("  {:<18}{:>11}{:>11}{:>11}{:>11}\n", "", "p50", "p99", "p99.9", "max");
  for (const auto& [name, times] : {std::pair{"lateness, µs", &statistics.lateness},
                                    {"period error, µs", &statistics.period_error},
                                    {"work, µs", &statistics.work}}) {
    table += fmt::format("  {:<18}{:>11.3f}{:>11.3f}{:>11.3f}{:>11.3f}\n", name, times->p50_us,
                         times->p99_us, times->p999_us, times->max_us);
  }
  return table;
}

}  // namespace tactus::cli
