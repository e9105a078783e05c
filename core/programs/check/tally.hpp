#pragma once

#include <cstdint>

#include "core/programs/check/report.hpp"
#include "core/programs/check/tripwire.hpp"

namespace tactus::check {

/// How the calls of one of the loop's callbacks have behaved.
class Tally {
 public:
  explicit Tally(const char* call) : call_(call) {}

  const char* call() const { return call_; }
  std::int64_t count() const { return count_; }
  std::int64_t mean_cpu_ns() const { return cpu_ns_ / count_; }

  void add(const Conduct& conduct);
  /// After at least one call.
  void report_to(Report& report) const;

 private:
  const char* call_;
  std::int64_t count_ = 0;
  std::int64_t wall_ns_ = 0;
  std::int64_t worst_ns_ = 0;
  std::int64_t cpu_ns_ = 0;
  std::int64_t allocating_ = 0;
  std::int64_t locking_ = 0;
  std::int64_t blocking_ = 0;
};

/// Judges the mean CPU time of a cycle's calls. `who` is such as "read and write compute".
void report_cycle_cost(std::int64_t cpu_ns, const char* who, const char* kind, Report& report);

}  // namespace tactus::check
