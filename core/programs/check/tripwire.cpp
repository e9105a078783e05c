#include "core/programs/check/tripwire.hpp"

#include <dlfcn.h>
#include <malloc.h>
#include <pthread.h>
#include <sys/resource.h>
#include <tactus/rt/clock.hpp>

#include <cerrno>
#include <cstdlib>

namespace {

thread_local std::uint64_t allocations = 0;
thread_local std::uint64_t locks = 0;

}  // namespace

#ifndef TACTUS_SANITIZED
namespace {

template <typename Lock>
int counted_lock(Lock* lock, void* real_function) {
  ++locks;
  return reinterpret_cast<int (*)(Lock*)>(real_function)(lock);
}

}  // namespace

// A program's definitions come before the C library's, for every plugin that it loads.
extern "C" {

// NOLINTBEGIN(bugprone-reserved-identifier): glibc's own names for its allocator
void* __libc_malloc(std::size_t size);
void* __libc_calloc(std::size_t count, std::size_t size);
void* __libc_realloc(void* block, std::size_t size);
void* __libc_memalign(std::size_t alignment, std::size_t size);
void __libc_free(void* block);
// NOLINTEND(bugprone-reserved-identifier)

void* malloc(std::size_t size) noexcept {
  ++allocations;
  return __libc_malloc(size);
}

void* calloc(std::size_t count, std::size_t size) noexcept {
  ++allocations;
  return __libc_calloc(count, size);
}

void* realloc(void* block, std::size_t size) noexcept {
  ++allocations;
  return __libc_realloc(block, size);
}

void* memalign(std::size_t alignment, std::size_t size) noexcept {
  ++allocations;
  return __libc_memalign(alignment, size);
}

void* aligned_alloc(std::size_t alignment, std::size_t size) noexcept {
  return memalign(alignment, size);
}

int posix_memalign(void** block, std::size_t alignment, std::size_t size) noexcept {
  *block = memalign(alignment, size);
  return *block != nullptr ? 0 : errno;
}

void free(void* block) noexcept {
  if (block != nullptr) ++allocations;
  __libc_free(block);
}

int pthread_mutex_lock(pthread_mutex_t* mutex) noexcept {
  static void* const real = dlsym(RTLD_NEXT, "pthread_mutex_lock");
  return counted_lock(mutex, real);
}

int pthread_rwlock_rdlock(pthread_rwlock_t* lock) noexcept {
  static void* const real = dlsym(RTLD_NEXT, "pthread_rwlock_rdlock");
  return counted_lock(lock, real);
}

int pthread_rwlock_wrlock(pthread_rwlock_t* lock) noexcept {
  static void* const real = dlsym(RTLD_NEXT, "pthread_rwlock_wrlock");
  return counted_lock(lock, real);
}

}  // extern "C"
#endif

namespace tactus::check {

bool Tripwire::sees_allocations_and_locks() {
#ifdef TACTUS_SANITIZED
  return false;
#else
  return true;
#endif
}

Tripwire::Tripwire()
    : counts_(counts_now()),
      cpu_ns_(rt::read_clock_ns(CLOCK_THREAD_CPUTIME_ID)),
      wall_ns_(rt::MonotonicClock::now_ns()) {}

Conduct Tripwire::conduct_so_far() const {
  const std::int64_t wall_ns = rt::MonotonicClock::now_ns() - wall_ns_;
  const std::int64_t cpu_ns = rt::read_clock_ns(CLOCK_THREAD_CPUTIME_ID) - cpu_ns_;
  const Counts now = counts_now();
  return {.wall_ns = wall_ns,
          .cpu_ns = cpu_ns,
          .allocated = now.allocations != counts_.allocations,
          .locked = now.locks != counts_.locks,
          // A page fault may sleep too, which the engine's locked memory prevents.
          .blocked = now.sleeps != counts_.sleeps && now.page_faults == counts_.page_faults};
}

Tripwire::Counts Tripwire::counts_now() {
  rusage usage{};
  getrusage(RUSAGE_THREAD, &usage);
  return {usage.ru_nvcsw, usage.ru_minflt + usage.ru_majflt, allocations, locks};
}

}  // namespace tactus::check
