#include <tactus/rt/beat.hpp>

#include <gtest/gtest.h>

#include <cstdlib>
#include <random>

namespace tactus::rt {
namespace {

constexpr std::int64_t allowed_hold_ns = 200'000;

/// One cycle with one write. Times count from its deadline.
std::int64_t written_at_ns(Beat& beat, std::int64_t ready_ns,
                           std::int64_t longest_ns = allowed_hold_ns) {
  constexpr std::int64_t deadline_ns = 5'000'000'000;
  return beat.first(deadline_ns + ready_ns, {deadline_ns, longest_ns}) - deadline_ns;
}

TEST(Beat, WorkThatVariesDoesNotMoveTheWrite) {
  Beat beat(1);
  std::mt19937 dice(1);
  std::uniform_int_distribution<std::int64_t> work_ns(20'000, 80'000);
  for (int i = 0; i < 1000; ++i) written_at_ns(beat, work_ns(dice));

  int felt = 0;
  for (std::int64_t i = 0, last_ns = written_at_ns(beat, 20'000); i < 10'000; ++i) {
    const std::int64_t ready_ns = work_ns(dice);
    const std::int64_t write_ns = written_at_ns(beat, ready_ns);
    ASSERT_GE(write_ns, ready_ns);
    ASSERT_LE(write_ns, 80'000);
    if (std::abs(write_ns - last_ns) > 1000) ++felt;
    last_ns = write_ns;
  }
  EXPECT_LE(felt, 20);
}

TEST(Beat, OneLateCycleIsOneErrorAndNotTwo) {
  Beat beat(1);
  written_at_ns(beat, 10'000);
  EXPECT_EQ(written_at_ns(beat, 40'000), 40'000);
  EXPECT_NEAR(written_at_ns(beat, 10'000), 40'000, 10);
}

TEST(Beat, ALongPauseMovesItOnlyAStepAndItComesBack) {
  Beat beat(1);
  written_at_ns(beat, 10'000);
  EXPECT_EQ(written_at_ns(beat, 3'000'000), 3'000'000);
  EXPECT_NEAR(written_at_ns(beat, 10'000), 60'000, 10);
  for (int i = 0; i < 25'000; ++i) written_at_ns(beat, 10'000);
  EXPECT_EQ(written_at_ns(beat, 10'000), 10'000);
}

TEST(Beat, FrequentPausesDoNotLetTheWorksOwnVariationThrough) {
  Beat beat(1);
  std::mt19937 dice(1);
  std::uniform_int_distribution<std::int64_t> work_ns(50'000, 110'000);
  for (int pause = 0; pause < 100; ++pause) {
    written_at_ns(beat, 500'000);
    const std::int64_t first_ns = written_at_ns(beat, work_ns(dice));
    for (int i = 0; i < 30; ++i) {
      const std::int64_t write_ns = written_at_ns(beat, work_ns(dice));
      if (pause < 4) continue;
      ASSERT_NEAR(write_ns, first_ns, 1000) << pause;
    }
  }
}

TEST(Beat, FollowsALoadThatRisesAndFalls) {
  Beat beat(1);
  for (int i = 0; i < 100; ++i) written_at_ns(beat, 600'000);
  EXPECT_NEAR(written_at_ns(beat, 590'000), 600'000, 10);

  EXPECT_EQ(written_at_ns(beat, 10'000), 10'000 + allowed_hold_ns);
  for (int i = 0; i < 1000; ++i) written_at_ns(beat, 10'000);
  EXPECT_LE(written_at_ns(beat, 10'000), 10'000 + allowed_hold_ns * 7 / 10);
}

TEST(Beat, IsBackSoonAfterALongTimeWithNoAllowance) {
  Beat beat(1);
  written_at_ns(beat, 40'000);
  written_at_ns(beat, 10'000);
  for (int i = 0; i < 1'000'000; ++i) written_at_ns(beat, 400'000, 0);
  written_at_ns(beat, 40'000);
  EXPECT_NEAR(written_at_ns(beat, 10'000), 40'000, 10);
}

TEST(Beat, HoldsNothingPastTheLatestTime) {
  Beat beat(2);
  const HoldAllowance allowance{0, allowed_hold_ns, 800'000};
  for (int i = 0; i < 1000; ++i) beat.next(1, beat.first(0, allowance) + 50'000);
  EXPECT_GT(beat.next(1, beat.first(100'000, allowance)), 140'000);
  EXPECT_EQ(beat.next(1, beat.first(790'000, allowance)), 800'000);
  EXPECT_EQ(beat.next(1, beat.first(900'000, allowance)), 900'000);
}

TEST(Beat, TheWritesOfOneCycleShareItsAllowance) {
  for (const std::int64_t longest_ns : {0, 1000, 50'000}) {
    Beat beat(4);
    for (int cycle = 0; cycle < 3000; ++cycle) {
      const std::int64_t takes_ns = cycle % 10 == 0 ? 90'000 : 100;
      std::int64_t now_ns = takes_ns;
      for (std::size_t write = 0; write < 4; ++write) {
        const std::int64_t due_ns =
            write == 0 ? beat.first(now_ns, {0, longest_ns}) : beat.next(write, now_ns);
        ASSERT_GE(due_ns, now_ns);
        now_ns = due_ns + takes_ns;
      }
      ASSERT_LE(now_ns - 5 * takes_ns, longest_ns);
    }
  }
}

}  // namespace
}  // namespace tactus::rt
