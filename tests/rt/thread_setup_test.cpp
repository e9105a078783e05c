#include <tactus/rt/thread_setup.hpp>

#include <gtest/gtest.h>
#include <sched.h>

#include <thread>

namespace tactus::rt {
namespace {

TEST(SafeCpuShare, StaysUnderTheThrottleAndLeavesHalfOfALoneCore) {
  EXPECT_DOUBLE_EQ(safe_cpu_share(4, 0.95), 0.9);
  EXPECT_DOUBLE_EQ(safe_cpu_share(4, 0.5), 0.45);
  EXPECT_DOUBLE_EQ(safe_cpu_share(4, std::nullopt), 0.9);
  EXPECT_DOUBLE_EQ(safe_cpu_share(1, std::nullopt), 0.5);
}

TEST(ThreadSetup, GetsPriorityOrSaysWhyNotAndPassesItToNobody) {
  std::thread([] {
    const ThreadStatus status = make_this_thread_realtime(10, std::nullopt);
    EXPECT_EQ(status.realtime, (sched_getscheduler(0) & ~SCHED_RESET_ON_FORK) == SCHED_FIFO);
    EXPECT_EQ(status.realtime, status.shortfalls.empty());
    std::thread([] { EXPECT_EQ(sched_getscheduler(0), SCHED_OTHER); }).join();
  }).join();
}

TEST(ThreadSetup, NamesACpuThatItCannotHave) {
  std::thread([] {
    const ThreadStatus status = make_this_thread_realtime(0, 1023);
    EXPECT_FALSE(status.cpu);
    ASSERT_EQ(status.shortfalls.size(), 1U);
    EXPECT_TRUE(status.shortfalls[0].lacking.starts_with("CPU 1023"));
  }).join();
}

}  // namespace
}  // namespace tactus::rt
