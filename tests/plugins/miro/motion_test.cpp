#include "motion.hpp"

#include <gmock/gmock.h>

#include <random>

namespace tactus::miro {
namespace {

using namespace std::chrono_literals;
using testing::HasSubstr;

TEST(WheelLimit, PassesLegalSpeedsAndKeepsThePathOfOthers) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> share(-1, 1);
  for (int i = 0; i < 2000; ++i) {
    const BaseVelocity wanted{0.5 * share(random), 5 * share(random)};
    const BaseVelocity sent = within_wheel_limit(wanted);
    const auto faster_wheel = [](BaseVelocity base) {
      return std::max(std::abs(base.forward_m_s - 0.082 * base.turn_rad_s),
                      std::abs(base.forward_m_s + 0.082 * base.turn_rad_s));
    };
    ASSERT_NEAR(faster_wheel(sent), std::min(faster_wheel(wanted), 0.4), 1e-12) << i;
    ASSERT_NEAR(std::atan2(sent.turn_rad_s, sent.forward_m_s),
                std::atan2(wanted.turn_rad_s, wanted.forward_m_s), 1e-12);
  }
}

Sensors at(std::uint32_t clock_us, BaseVelocity base = {0.2, 0}) {
  return {.clock_us = clock_us % clock_wrap_us, .base = base};
}

TEST(Odometer, FollowsAQuarterCircleThroughTheClocksWrap) {
  Odometer odometer;
  for (std::uint32_t i = 0; i <= 100; ++i) {
    odometer.observe(at(clock_wrap_us - 1'010'000 + i * 20'000, {0.2, pi / 4}));
  }
  EXPECT_NEAR(odometer.travel().forward_m, 0.4, 1e-9);
  EXPECT_NEAR(odometer.pose().x_m, 0.8 / pi, 1e-9);
  EXPECT_NEAR(odometer.pose().y_m, 0.8 / pi, 1e-9);
  EXPECT_NEAR(odometer.pose().yaw_rad, pi / 2, 1e-9);
}

TEST(Odometer, BridgesShortGapsButNotLongOnesOrARestart) {
  Odometer odometer;
  odometer.observe(at(9'000'000));
  odometer.observe(at(9'300'000));
  EXPECT_NEAR(odometer.travel().forward_m, 0.06, 1e-9);
  odometer.observe(at(19'000'000));
  odometer.observe(at(40'000));
  EXPECT_NEAR(odometer.travel().forward_m, 0.06, 1e-9);
  odometer.observe(at(60'000));
  EXPECT_NEAR(odometer.travel().forward_m, 0.064, 1e-9);
}

TEST(Odometer, UsesArrivalTimesIfTheRobotsClockStands) {
  Odometer odometer;
  Sensors sensors = at(0);
  odometer.observe(sensors);
  sensors.arrival += 20ms;
  sensors.neck_rad[1] = 0.01;
  odometer.observe(sensors);
  EXPECT_NEAR(odometer.travel().forward_m, 0.004, 1e-9);
  EXPECT_NEAR(odometer.neck_rad_s()[1], 0.5, 1e-9);
}

class BodyMoveTest : public testing::Test {
 protected:
  MoveStep step(bool module_on, bool under_way, Clock::duration after = tick) {
    return move.next_step(now += after, module_on, under_way);
  }

  void start() {
    ASSERT_EQ(step(false, false), MoveStep::prepare);
    ASSERT_EQ(step(true, false), MoveStep::prepare);
    ASSERT_EQ(step(true, false), MoveStep::prepare);
    ASSERT_EQ(step(true, false, 100ms), MoveStep::start);
  }

  Clock::time_point now;
  BodyMove move{now};
};

TEST_F(BodyMoveTest, StartsOnceAndEndsWhenTheBitHasRisenAndFallen) {
  start();
  EXPECT_EQ(step(true, false), MoveStep::proceed);
  EXPECT_EQ(step(true, true), MoveStep::proceed);
  EXPECT_EQ(step(true, true, 9s), MoveStep::proceed);
  EXPECT_EQ(step(true, false), MoveStep::none);
  EXPECT_EQ(move.failure(), "");
}

TEST_F(BodyMoveTest, FailsIfTheConfigurationCannotBeSent) {
  EXPECT_EQ(step(false, false, 3s), MoveStep::none);
  EXPECT_THAT(move.failure(), HasSubstr("core/config"));
}

TEST_F(BodyMoveTest, DoesNotTakeAnEarlierMoveForItsOwn) {
  EXPECT_EQ(step(true, true), MoveStep::prepare);
  EXPECT_EQ(step(true, true, 1s), MoveStep::prepare);
  EXPECT_EQ(step(true, true, 2s), MoveStep::none);
  EXPECT_THAT(move.failure(), HasSubstr("another move"));
}

TEST_F(BodyMoveTest, FailsIfItNeverBegins) {
  start();
  EXPECT_EQ(step(true, false, 3s), MoveStep::none);
  EXPECT_THAT(move.failure(), HasSubstr("began"));
}

TEST_F(BodyMoveTest, FailsIfItNeverEnds) {
  start();
  EXPECT_EQ(step(true, true), MoveStep::proceed);
  EXPECT_EQ(step(true, true, 31s), MoveStep::none);
  EXPECT_THAT(move.failure(), HasSubstr("did not end"));
}

}  // namespace
}  // namespace tactus::miro
