// Asks the kernel for what a real-time thread wants, and says what it did not get.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace tactus::rt {

struct Shortfall {
  std::string lacking;
  std::string remedy;
};

struct ThreadStatus {
  bool realtime = false;
  std::optional<int> cpu;  // if pinned
  std::vector<Shortfall> shortfalls;
};

std::vector<int> allowed_cpus();

/// The share of a core above which the kernel suspends real-time threads, if it does.
std::optional<double> realtime_throttle_share();
/// The most that a real-time thread may take without being throttled or starving the machine.
double safe_cpu_share(std::size_t cpu_count, std::optional<double> throttle_share);

/// Locks every page that has been touched, or ever is, and faults in all the code that is loaded.
std::optional<Shortfall> lock_memory();

/// The C library would otherwise allocate a loaded library's thread-local variables at their first
/// use on this thread, which may be in the middle of a motion.
void allocate_thread_locals();

/// Priority 0 asks for none. Threads and children started from this one do not inherit it.
ThreadStatus make_this_thread_realtime(int priority, std::optional<int> cpu);

/// Keeps the CPUs out of deep idle states while it lives.
class CpuLatencyHold {
 public:
  CpuLatencyHold();
  CpuLatencyHold(const CpuLatencyHold&) = delete;
  CpuLatencyHold& operator=(const CpuLatencyHold&) = delete;
  ~CpuLatencyHold();

  const std::optional<Shortfall>& shortfall() const { return shortfall_; }

 private:
  int descriptor_;
  std::optional<Shortfall> shortfall_;
};

}  // namespace tactus::rt
