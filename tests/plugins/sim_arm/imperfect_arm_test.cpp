#include "imperfect_arm.hpp"

#include <gtest/gtest.h>

namespace tactus::sim_arm {
namespace {

constexpr std::int64_t period_ns = 10'000'000;

/// One joint, with a velocity limit of 2.
struct Loop {
  Loop(Takes takes, const support::Imperfections& imperfections)
      : arm({{.name = "a", .takes = takes, .velocity = 2}}, {}, 0.01, imperfections) {
    feedback.position = &position;
    feedback.velocity = &velocity;
  }

  void run(int cycles, double wanted, bool blocked = false) {
    Setpoint setpoint{};
    setpoint.drive = TACTUS_DRIVE_FOLLOW;
    setpoint.position = setpoint.velocity = &wanted;
    for (int count = 0; count < cycles; ++count) {
      setpoint.now_ns = feedback.now_ns += period_ns;
      arm.read(feedback);
      arm.write(setpoint, blocked);
    }
  }

  ImperfectArm arm;
  Feedback feedback{};
  double position = 0;
  double velocity = 0;
};

TEST(ImperfectArm, FeedbackAndAcknowledgementComeAfterTheDeclaredDelay) {
  const support::Imperfections late{.delay_s = 0.0499};
  EXPECT_NEAR(ImperfectArm::delay_s(late), 0.1, 0.001);
  Loop loop(Takes::velocity, late);
  loop.run(10, 1);
  EXPECT_EQ(loop.position, 0);
  loop.run(1, 1);
  EXPECT_DOUBLE_EQ(loop.position, 0.01);
  EXPECT_EQ(loop.feedback.acknowledged_ns, period_ns);
}

TEST(ImperfectArm, FeedbackAgesInAGapAndALongSilenceIsOffline) {
  Loop loop(Takes::position, {.gap_s = 1.505, .gap_every_s = 2});
  loop.run(100, 0);
  EXPECT_EQ(loop.feedback.measured_ns, 50 * period_ns);
  EXPECT_EQ(loop.feedback.status, TACTUS_STATUS_OK);
  loop.run(60, 0);
  EXPECT_EQ(loop.feedback.status, TACTUS_STATUS_OFFLINE);
}

TEST(ImperfectArm, APositionServoLagsFallsShortOfItsTopSpeedAndCanBeBlocked) {
  Loop lagging(Takes::position, {.lag_s = 0.2});
  lagging.run(20, 0.1);
  EXPECT_NEAR(lagging.arm.truth().position[0], 0.1 * (1 - std::exp(-1)), 1e-9);
  Loop slow(Takes::position, {.speed_shortfall = 0.25});
  slow.run(100, 9);
  slow.run(100, 9, true);
  EXPECT_NEAR(slow.arm.truth().position[0], 1.5, 1e-9);
}

}  // namespace
}  // namespace tactus::sim_arm
