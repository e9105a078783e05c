#include <tactus/rt/pacer.hpp>

#include <gtest/gtest.h>

namespace tactus::rt {
namespace {

constexpr std::int64_t us = 1000;
constexpr std::int64_t ms = 1000 * us;

/// Reading it takes `tick_ns`, which is how spinning gets anywhere.
struct ManualClock {
  std::int64_t now_ns() { return time_ns += tick_ns; }
  void sleep_until(std::int64_t until_ns) {
    last_sleep_ns = until_ns - time_ns;
    ++sleeps;
    slept_ns += until_ns + wake_delay_ns - time_ns;
    time_ns = until_ns + wake_delay_ns;
  }

  std::int64_t time_ns = 0;
  std::int64_t tick_ns = 0;
  std::int64_t wake_delay_ns = 0;
  std::int64_t slept_ns = 0;
  std::int64_t last_sleep_ns = 0;
  int sleeps = 0;
};

struct PacedLoop {
  PacedLoop(const Pace& pace, const ManualClock& start)
      : clock(start), pacer(pace, clock, statistics) {}

  /// The share of a core taken by that many cycles.
  double run(int cycles, std::int64_t work_ns, std::int64_t hold_ns = 0) {
    const ManualClock before = clock;
    for (int i = 0; i < cycles; ++i) {
      pacer.wait();
      clock.time_ns += work_ns + hold_ns;
      pacer.note_hold(hold_ns);
    }
    return 1 - static_cast<double>(clock.slept_ns - before.slept_ns) /
                   static_cast<double>(clock.time_ns - before.time_ns);
  }

  ManualClock clock;
  PaceStatistics statistics;
  Pacer<ManualClock> pacer;
};

TEST(Pacer, KeepsToTheGridFromOneHertzToTwentyKilohertz) {
  for (const std::int64_t period_ns : {1000 * ms, ms, 50 * us}) {
    PacedLoop loop({period_ns, Wait::sleep}, {.wake_delay_ns = 7 * us});
    for (int i = 1; i <= 1000; ++i) {
      ASSERT_EQ(loop.pacer.wait(), i * period_ns + 7 * us);
      loop.clock.time_ns += (i % 30) * us;
    }
    EXPECT_EQ(loop.statistics.missed.get(), 0U);
    EXPECT_EQ(loop.statistics.lateness.snapshot().max, 7U * us);
  }
}

TEST(Pacer, DeadlinesKeepClearOfTheKernelsTick) {
  for (const std::int64_t period_ns : {ms, 500 * us, 250 * us, 100 * us, 50 * us}) {
    PacedLoop loop({period_ns, Wait::sleep, 0, origin_clear_of_tick(123'456)}, {123'456});
    for (int i = 0; i < 40; ++i) EXPECT_GE(loop.pacer.wait() % ms, 40 * us);
  }
}

TEST(Pacer, SkipsToTheNextSlotAfterAnOverrunAndNeverBursts) {
  PacedLoop loop({ms, Wait::sleep}, {});
  EXPECT_EQ(loop.pacer.wait(), 1 * ms);
  loop.clock.time_ns += 3500 * us;
  EXPECT_EQ(loop.pacer.wait(), 5 * ms);
  EXPECT_EQ(loop.pacer.wait(), 6 * ms);
  EXPECT_EQ(loop.statistics.missed.get(), 3U);
  EXPECT_EQ(loop.statistics.work.snapshot().max, 3500U * us);
}

TEST(Pacer, CountsEveryMissedSlotAsLateHoweverLongTheStall) {
  PacedLoop loop({ms, Wait::sleep}, {});
  loop.pacer.wait();
  loop.clock.time_ns += 3'600'000 * ms + 1;
  loop.pacer.wait();
  EXPECT_EQ(loop.statistics.missed.get(), 3'600'000U);
  const auto lateness = loop.statistics.lateness.snapshot();
  EXPECT_EQ(lateness.count, 3'600'001U);
  EXPECT_EQ(lateness.max, 3'600'000U * ms);
}

TEST(Pacer, HybridLearnsAStretchThatHidesTheWakeUpDelay) {
  PacedLoop loop({ms, Wait::hybrid, 0.3}, {.tick_ns = us, .wake_delay_ns = 20 * us});
  loop.run(12'000, 0);
  EXPECT_LT(loop.statistics.spin_ns.get(), 40 * us);

  loop.clock.wake_delay_ns = 150 * us;
  loop.run(20, 0);
  loop.statistics.clear();
  loop.run(1000, 0);
  EXPECT_LE(loop.statistics.lateness.snapshot().max, 1U * us);
}

TEST(Pacer, HybridLeavesRoomInItsBudgetForTheWork) {
  PacedLoop loop({ms, Wait::hybrid, 0.3}, {.tick_ns = us, .wake_delay_ns = 600 * us});
  loop.run(200, 100 * us);
  loop.clock.wake_delay_ns = 0;
  EXPECT_NEAR(loop.run(100, 100 * us), 0.24, 0.02) << "the other 6% is kept for the naps";
}

TEST(Pacer, AHoldIsPaidForLikeSpinningAndIsNotWork) {
  PacedLoop loop({ms, Wait::hybrid, 0.3}, {.tick_ns = us, .wake_delay_ns = 600 * us});
  loop.run(200, 50 * us, 80 * us);
  loop.clock.wake_delay_ns = 0;
  loop.statistics.clear();
  EXPECT_NEAR(loop.run(100, 50 * us, 80 * us), 0.24, 0.02);
  EXPECT_NEAR(loop.statistics.work.snapshot().max, 50 * us, 2 * us);
  EXPECT_NEAR(loop.pacer.hold_allowance().longest_ns, 190 * us, 2 * us);
}

TEST(Pacer, AllowsAShortHoldAndNoneIfItMayNotSpin) {
  const auto allowed_ns = [](const Pace& pace, std::int64_t work_ns) {
    PacedLoop loop(pace, {.tick_ns = us});
    loop.run(200, work_ns);
    EXPECT_EQ(loop.pacer.hold_allowance().deadline_ns, 200 * pace.period_ns);
    return loop.pacer.hold_allowance().longest_ns;
  };
  EXPECT_EQ(allowed_ns({100 * ms, Wait::hybrid, 0.3}, 0), 200 * us);
  EXPECT_EQ(allowed_ns({100 * us, Wait::spin, 0.9}, 0), 20 * us);
  EXPECT_EQ(allowed_ns({ms, Wait::sleep, 0.3}, 0), 0);
  EXPECT_EQ(allowed_ns({ms, Wait::hybrid, 0.3}, 400 * us), 0);
}

TEST(Pacer, TellsItsLoadOnlyOnceSpinningHasLongGoneUnpaid) {
  PacedLoop loop({ms, Wait::hybrid, 0.3}, {.tick_ns = us});
  for (int burst = 0; burst < 5; ++burst) {
    loop.run(500, 330 * us);
    loop.run(1000, 100 * us);
  }
  EXPECT_EQ(loop.statistics.starving_load.get(), 0);
  loop.run(1100, 330 * us);
  EXPECT_NEAR(loop.statistics.starving_load.get(), 0.33, 0.01);

  for (const Pace& content : {Pace{ms, Wait::hybrid, 0.6}, Pace{ms, Wait::sleep, 0.3}}) {
    PacedLoop other(content, {.tick_ns = us});
    other.run(3000, 330 * us);
    EXPECT_EQ(other.statistics.starving_load.get(), 0);
  }
}

TEST(Pacer, HoldsThatLeaveNothingForSpinningCountAsLoad) {
  const auto load = [](std::int64_t work_ns, std::int64_t hold_ns) {
    PacedLoop loop({ms, Wait::hybrid, 0.3}, {.tick_ns = us});
    loop.run(1200, work_ns, hold_ns);
    return loop.statistics.starving_load.get();
  };
  EXPECT_NEAR(load(150 * us, 130 * us), 0.28, 0.01);
  EXPECT_NEAR(load(80 * us, 155 * us), 0.235, 0.01) << "the naps have the rest";
  EXPECT_EQ(load(80 * us, 110 * us), 0);
}

TEST(Pacer, APauseInAHoldDelaysNoReaderAfterwards) {
  PacedLoop loop({ms, Wait::hybrid, 0.3}, {.tick_ns = us});
  loop.run(1, 0, 100 * ms);
  const std::int64_t started_ns = loop.pacer.wait();
  EXPECT_NEAR(loop.pacer.next_end_ns(), started_ns + ms, 20 * us);
}

TEST(Pacer, ALateCycleMayNotHoldIntoTheNextSlot) {
  PacedLoop loop({ms, Wait::hybrid, 0.3}, {.tick_ns = us});
  loop.run(200, 100 * us);
  loop.clock.wake_delay_ns = 1600 * us;
  const std::int64_t started_ns = loop.pacer.wait();
  const HoldAllowance allowance = loop.pacer.hold_allowance();
  ASSERT_GT(started_ns + 100 * us, allowance.deadline_ns + 800 * us);
  EXPECT_LT(started_ns + 100 * us + allowance.longest_ns, allowance.deadline_ns + ms);
}

TEST(Pacer, HybridNapsNearTheDeadlineIfItCanAffordTo) {
  PacedLoop slow({100 * ms, Wait::hybrid, 0.3}, {.tick_ns = us});
  slow.run(1, 0);
  EXPECT_EQ(slow.clock.sleeps, 15);
  EXPECT_LE(slow.clock.last_sleep_ns, 150 * us);

  PacedLoop frugal({ms, Wait::hybrid, 0.05}, {.tick_ns = us});
  frugal.run(1, 0);
  EXPECT_EQ(frugal.clock.sleeps, 1);
}

TEST(Pacer, SpinRestsEnoughToEscapeThrottling) {
  PacedLoop loop({ms, Wait::spin, 0.9}, {.tick_ns = us});
  loop.run(200, 300 * us);
  EXPECT_NEAR(loop.run(100, 300 * us), 0.9, 0.01);
  EXPECT_EQ(loop.statistics.missed.get(), 0U);
}

}  // namespace
}  // namespace tactus::rt
