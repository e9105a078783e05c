#include "core/programs/bench/machine.hpp"

#include <fstream>
#include <sstream>

#include "core/text/text.hpp"

namespace tactus::core {
namespace {

using std::filesystem::path;

std::string first_line(const path& file, std::string_view starting_with = "") {
  std::ifstream stream(file);
  for (std::string line; std::getline(stream, line);) {
    if (line.starts_with(starting_with)) return line;
  }
  return "";
}

/// In a list such as 1,4-7.
bool lists_cpu(const std::string& list, int cpu) {
  std::istringstream ranges(list);
  for (int first = 0; ranges >> first; ranges.ignore()) {
    int last = first;
    if (ranges.peek() == '-') ranges.ignore() >> last;
    if (first <= cpu && cpu <= last) return true;
  }
  return false;
}

Finding kernel(const path& root) {
  const std::string release = first_line(root / "proc/sys/kernel/osrelease");
  if (first_line(root / "proc/sys/kernel/version").find("PREEMPT_RT") != std::string::npos) {
    return {"kernel", release + " with PREEMPT_RT"};
  }
  return {"kernel", release + " without PREEMPT_RT",
          "a real-time kernel bounds the worst case (Debian: linux-image-rt-amd64)"};
}

Finding governor(const path& root, const std::string& cpu) {
  const std::string name =
      first_line(root / ("sys/devices/system/cpu/cpu" + cpu) / "cpufreq/scaling_governor");
  if (name.empty()) return {"governor", "no frequency scaling is visible"};
  return {"governor", name,
          name == "performance" ? "" : "run: cpupower frequency-set -g performance"};
}

Finding isolation(const path& root, const rt::ThreadStatus& loop) {
  if (!loop.cpu)
    return {"isolation", "the loop is not pinned", "set loop.cpu, and isolate that CPU"};
  const std::string cpu = std::to_string(*loop.cpu);
  if (lists_cpu(first_line(root / "sys/devices/system/cpu/isolated"), *loop.cpu)) {
    return {"isolation", "CPU " + cpu + " is isolated"};
  }
  return {"isolation", "CPU " + cpu + " is shared with other work",
          "boot with isolcpus=" + cpu + " nohz_full=" + cpu + " rcu_nocbs=" + cpu};
}

Finding privileges(const rt::ThreadStatus& loop) {
  std::vector<std::string> lacking;
  std::vector<std::string> remedies;
  for (const rt::Shortfall& shortfall : loop.shortfalls) {
    lacking.push_back(shortfall.lacking);
    remedies.push_back(shortfall.remedy);
  }
  if (!lacking.empty())
    return {"privileges", "the loop lacks " + join(lacking), join(remedies, "; ")};
  if (!loop.realtime) return {"privileges", "no priority was asked for", "set loop.priority"};
  return {"privileges", "real-time priority and locked memory"};
}

Finding throttling(const path& root) {
  const std::string runtime_us = first_line(root / "proc/sys/kernel/sched_rt_runtime_us");
  if (runtime_us.empty() || runtime_us == "-1") return {"throttling", "off"};
  return {"throttling", "real-time threads get " + runtime_us + " µs of each " +
                            first_line(root / "proc/sys/kernel/sched_rt_period_us") +
                            "; every wait stays below that"};
}

Finding virtualisation(const path& root) {
  if (first_line(root / "proc/cpuinfo", "flags").find(" hypervisor") == std::string::npos) {
    return {"virtualisation", "none was found"};
  }
  return {"virtualisation", "this is a virtual machine",
          "the hypervisor's pauses set the far tail: control real robots from bare metal"};
}

}  // namespace

std::vector<Finding> survey_machine(const rt::ThreadStatus& loop, const path& root) {
  return {kernel(root),          governor(root, std::to_string(loop.cpu.value_or(0))),
          isolation(root, loop), privileges(loop),
          throttling(root),      virtualisation(root)};
}

}  // namespace tactus::core
