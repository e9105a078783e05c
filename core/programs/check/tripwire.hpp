// Notices what a thread does that the loop must not: by standing in for the C library's allocator
// and locks, and by asking the kernel whether the thread slept.
#pragma once

#include <cstdint>

namespace tactus::check {

struct Conduct {
  std::int64_t wall_ns = 0;
  std::int64_t cpu_ns = 0;
  bool allocated = false;  // or freed
  bool locked = false;
  bool blocked = false;
};

/// Watches the thread that made it.
class Tripwire {
 public:
  /// A sanitizer brings its own allocator and locks, and then only blocking is noticed.
  static bool sees_allocations_and_locks();

  Tripwire();
  Conduct conduct_so_far() const;

 private:
  struct Counts {
    long sleeps = 0;
    long page_faults = 0;
    std::uint64_t allocations = 0;
    std::uint64_t locks = 0;
  };

  static Counts counts_now();

  Counts counts_;
  std::int64_t cpu_ns_;
  std::int64_t wall_ns_;
};

}  // namespace tactus::check
