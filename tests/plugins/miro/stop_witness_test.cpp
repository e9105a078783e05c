#include "stop_witness.hpp"

#include <gtest/gtest.h>

namespace tactus::miro {
namespace {

class StopWitnessTest : public testing::Test {
 protected:
  /// Gives whether the first of these commands has been acknowledged by the end.
  bool run(int ticks, double commanded_m_s, double seen_m_s, double neck_rad_s = 0) {
    const std::int64_t first_ns = issued_ns + 1;
    for (int count = 0; count < ticks; ++count) {
      witness.note_sent(++issued_ns, {.base = {commanded_m_s, 0}}, now);
      witness.observe({.arrival = now += tick, .base = {seen_m_s, 0}}, {0, neck_rad_s, 0},
                      move_under_way);
    }
    return witness.acknowledged_ns() >= first_ns;
  }

  StopWitness witness;
  bool move_under_way = false;
  Clock::time_point now;
  std::int64_t issued_ns = 1;
};

TEST_F(StopWitnessTest, ARobotThatStandsConfirmsAfterARoundTrip) {
  EXPECT_FALSE(run(3, 0, 0));
  EXPECT_TRUE(run(4, 0, 0));
}

TEST_F(StopWitnessTest, ARobotThatDrivesOnHasNotHeardHoweverMuchItSends) {
  run(10, 0.4, 0.25);
  EXPECT_FALSE(run(500, 0, 0.25));
  EXPECT_TRUE(run(4, 0, 0));
}

TEST_F(StopWitnessTest, WheelsThatSlowClearlyConfirmBeforeTheyStand) {
  run(10, 0.4, 0.4);
  EXPECT_TRUE(run(4, 0, 0.25));
}

TEST_F(StopWitnessTest, SlowingThatAnEarlierCommandExplainsConfirmsNothing) {
  run(10, 0.4, 0.4);
  run(1, 0.2, 0.4);
  EXPECT_FALSE(run(50, 0, 0.2));
}

TEST_F(StopWitnessTest, NorDoesItWhenItShowsOnlyAfterTheStopHasBeenRepeated) {
  run(10, 0.4, 0.4);
  run(1, 0.2, 0.4);
  run(3, 0, 0.4);
  run(50, 0, 0.2);
  EXPECT_LE(witness.acknowledged_ns(), 12);  // the last command before the stop
  EXPECT_TRUE(run(4, 0, 0.1));
}

TEST_F(StopWitnessTest, ANeckThatReachesItsGoalDoesNotSpeakForTheWheels) {
  run(10, 0.2, 0.12, 2);
  run(3, 0, 0.12, 2);
  run(50, 0, 0.12, 0);
  EXPECT_EQ(witness.acknowledged_ns(), 1);
}

TEST_F(StopWitnessTest, APauseInABodyMoveConfirmsNothing) {
  move_under_way = true;
  run(10, 0, 0.3);
  EXPECT_FALSE(run(50, 0, 0));
  move_under_way = false;
  EXPECT_TRUE(run(4, 0, 0));
}

TEST_F(StopWitnessTest, TheNeckCountsToo) {
  run(10, 0, 0, 1);
  EXPECT_FALSE(run(50, 0, 0, 1));
}

}  // namespace
}  // namespace tactus::miro
