// The loop's timing since its start, as frontends and `tactus bench` see it.
#pragma once

#include <cstdint>
#include <vector>

namespace tactus {

struct Distribution {
  struct Bucket {
    double upper_us = 0;  // inclusive
    std::uint64_t count = 0;
  };

  std::uint64_t count = 0;
  double sum_us = 0;
  double p50_us = 0;
  double p99_us = 0;
  double p999_us = 0;
  double max_us = 0;
  std::vector<Bucket> buckets;  // rising, each about 1.6% wide; empty ones are left out
};

struct CallTimes {
  double mean_us = 0;
  double max_us = 0;
};

struct DeviceStatistics {
  CallTimes read;
  CallTimes write;
  std::uint64_t overruns = 0;  // cycles in which the two together took longer than the budget
};

struct Statistics {
  std::uint64_t cycles = 0;
  std::uint64_t missed = 0;  // slots skipped after an overrun
  bool realtime = false;
  double cpu_percent = 0;     // of one core, for the loop thread
  double spin_us = 0;         // how early the loop now wakes, to spin until its deadline
  Distribution lateness;      // from the deadline to the cycle's start; missed slots count too
  Distribution period_error;  // between successive writes: the worse of the first and last device
  Distribution work;          // from the cycle's start to its end, less its waits for the beat
  std::vector<DeviceStatistics> devices;  // by robot
  std::uint64_t lost_cycles = 0;          // whose states this frontend was too slow to take
};

}  // namespace tactus
