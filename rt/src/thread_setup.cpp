#include <tactus/rt/thread_setup.hpp>

#include <fcntl.h>
#include <link.h>
#include <linux/capability.h>
#include <sched.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <fstream>
#include <span>
#include <system_error>

// The call that the ELF ABI makes for such a variable. `place` is its module and its offset.
extern "C" void* __tls_get_addr(const std::size_t* place);  // NOLINT(bugprone-reserved-identifier)

namespace tactus::rt {
namespace {

std::string last_error() { return std::generic_category().message(errno); }

[[gnu::noinline]] void touch_stack() {
  std::array<volatile char, 256 << 10> stack;
  for (std::size_t i = 0; i < stack.size(); i += 1024) stack[i] = 0;
}

// Code that runs rarely, such as an emergency stop, must not wait for the disk.
int fault_in_segments(dl_phdr_info* library, std::size_t /*size*/, void* /*data*/) {
  for (const auto& segment : std::span(library->dlpi_phdr, library->dlpi_phnum)) {
    if (segment.p_type != PT_LOAD) continue;
    // NOLINTNEXTLINE(performance-no-int-to-ptr): the loader gives addresses as integers
    mlock(reinterpret_cast<const void*>(library->dlpi_addr + segment.p_vaddr), segment.p_memsz);
  }
  return 0;
}

bool may_ignore_lock_limit() {
  __user_cap_header_struct header{_LINUX_CAPABILITY_VERSION_3, 0};
  std::array<__user_cap_data_struct, _LINUX_CAPABILITY_U32S_3> sets{};
  return syscall(SYS_capget, &header, sets.data()) == 0 &&
         (sets[0].effective & CAP_TO_MASK(CAP_IPC_LOCK)) != 0;
}

std::optional<double> read_number(const char* path) {
  double number = 0;
  if (std::ifstream(path) >> number) return number;
  return std::nullopt;
}

}  // namespace

std::vector<int> allowed_cpus() {
  cpu_set_t set;
  CPU_ZERO(&set);
  sched_getaffinity(0, sizeof set, &set);
  std::vector<int> cpus;
  for (int cpu = 0; cpu < CPU_SETSIZE; ++cpu) {
    if (CPU_ISSET(cpu, &set)) cpus.push_back(cpu);
  }
  return cpus;
}

std::optional<double> realtime_throttle_share() {
  const auto runtime_us = read_number("/proc/sys/kernel/sched_rt_runtime_us");
  const auto period_us = read_number("/proc/sys/kernel/sched_rt_period_us");
  if (!runtime_us || !period_us || *runtime_us < 0) return std::nullopt;
  return *runtime_us / *period_us;
}

double safe_cpu_share(std::size_t cpu_count, std::optional<double> throttle_share) {
  // Newer kernels also reserve 5% for ordinary threads, whatever the throttle says.
  const double share = std::min(throttle_share.value_or(1), 0.95) - 0.05;
  return std::clamp(share, 0.0, cpu_count > 1 ? 1.0 : 0.5);
}

std::optional<Shortfall> lock_memory() {
  // Pages are locked as they are touched, or each thread would cost its whole stack. Under a
  // finite limit, locking future pages would make allocations fail later.
  rlimit limit{};
  getrlimit(RLIMIT_MEMLOCK, &limit);
  const bool unlimited = limit.rlim_cur == RLIM_INFINITY || may_ignore_lock_limit();
  if (mlockall(MCL_CURRENT | MCL_ONFAULT | (unlimited ? MCL_FUTURE : 0)) != 0) {
    return Shortfall{"locked memory (" + last_error() + ")",
                     "add '<user> - memlock unlimited' to /etc/security/limits.conf"};
  }
  dl_iterate_phdr(fault_in_segments, nullptr);
  return std::nullopt;
}

void allocate_thread_locals() {
  std::vector<std::size_t> modules;
  dl_iterate_phdr(
      [](dl_phdr_info* library, std::size_t /*size*/, void* found) {
        if (library->dlpi_tls_modid != 0 && library->dlpi_tls_data == nullptr)
          static_cast<std::vector<std::size_t>*>(found)->push_back(library->dlpi_tls_modid);
        return 0;
      },
      &modules);
  for (const std::size_t module : modules) {
    const std::array<std::size_t, 2> place{module, 0};
    __tls_get_addr(place.data());
  }
}

ThreadStatus make_this_thread_realtime(int priority, std::optional<int> cpu) {
  ThreadStatus status;
  prctl(PR_SET_TIMERSLACK, 1);
  touch_stack();
  allocate_thread_locals();

  const sched_param parameters{.sched_priority = priority};
  status.realtime =
      priority > 0 && sched_setscheduler(0, SCHED_FIFO | SCHED_RESET_ON_FORK, &parameters) == 0;
  if (priority > 0 && !status.realtime) {
    status.shortfalls.push_back(
        {"SCHED_FIFO priority " + std::to_string(priority) + " (" + last_error() + ")",
         "add '<user> - rtprio 99' to /etc/security/limits.conf"});
  }

  // Without priority a pinned thread only queues behind others. CPU 0 takes most interrupts.
  if (!cpu && status.realtime) cpu = allowed_cpus().back();
  if (cpu) {
    cpu_set_t set;
    CPU_ZERO(&set);
    CPU_SET(*cpu, &set);
    if (sched_setaffinity(0, sizeof set, &set) == 0) {
      status.cpu = cpu;
    } else {
      status.shortfalls.push_back({"CPU " + std::to_string(*cpu) + " (" + last_error() + ")",
                                   "choose a CPU that this process may use"});
    }
  }
  return status;
}

CpuLatencyHold::CpuLatencyHold() : descriptor_(open("/dev/cpu_dma_latency", O_WRONLY | O_CLOEXEC)) {
  const std::int32_t latency_us = 0;
  // A kernel without the file has no deep idle states to keep out of.
  if (descriptor_ < 0 ? errno != ENOENT : write(descriptor_, &latency_us, sizeof latency_us) < 0) {
    shortfall_ = {"a hold on CPU wake-up latency (" + last_error() + ")",
                  "make /dev/cpu_dma_latency writable with a udev rule"};
  }
}

CpuLatencyHold::~CpuLatencyHold() {
  if (descriptor_ >= 0) close(descriptor_);
}

}  // namespace tactus::rt
