#include <tactus/support/odometry.hpp>

#include <gtest/gtest.h>

namespace tactus::support {
namespace {

TEST(Odometry, AQuarterCircleEndsOneRadiusAlongEachAxis) {
  const PlanarPose end = advance({}, {.forward_m = pi / 2, .turn_rad = pi / 2});
  EXPECT_NEAR(end.x_m, 1, 1e-12);
  EXPECT_NEAR(end.y_m, 1, 1e-12);
}

TEST(Odometry, StepBetweenUndoesAdvance) {
  const PlanarPose from{1, -2, 3};
  const PlanarTravel step = step_between(from, advance(from, {0.3, -0.1, 0.5}));
  EXPECT_NEAR(step.forward_m, 0.3, 1e-12);
  EXPECT_NEAR(step.left_m, -0.1, 1e-12);
  EXPECT_NEAR(step.turn_rad, 0.5, 1e-12);
}

TEST(TravelMeter, UnwrapsTurnsAndIgnoresAForgottenJump) {
  TravelMeter meter;
  for (int i = 0; i <= 10; ++i) meter.observe({.yaw_rad = wrap_angle(i)});
  meter.forget_pose();
  meter.observe({.x_m = 50});
  EXPECT_NEAR(meter.total().turn_rad, 10, 1e-12);
  EXPECT_NEAR(meter.total().forward_m, 0, 1e-12);
}

}  // namespace
}  // namespace tactus::support
