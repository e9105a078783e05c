#include <tactus/support/differential_drive.hpp>

#include <gtest/gtest.h>

namespace tactus::support {
namespace {

constexpr DifferentialDrive rover{0.4, 1};

TEST(DifferentialDrive, ItsSharedLimitsWeighTheJointsAsTheWheelsDo) {
  const WheelPair speeds = rover.wheel_speeds(0.5, 1);
  EXPECT_DOUBLE_EQ(speeds.left, 0.3);
  EXPECT_DOUBLE_EQ(speeds.right, 0.7);
  const std::vector<SharedLimit> limits = rover.wheel_limits(3);
  EXPECT_EQ(limits.at(0).weights, (std::vector<double>{1, -0.2, 0}));
  EXPECT_EQ(limits.at(1).weights, (std::vector<double>{1, 0.2, 0}));
  EXPECT_DOUBLE_EQ(rover.wheel_speeds(0, rover.joints(1, 0).at(1).velocity).right, 1);
}

TEST(WheelOdometry, FollowsAQuarterCircleToTheLeft) {
  WheelOdometry odometry(rover);
  odometry.measure({70, 30}, {});
  const Measurement end = odometry.measure({70 + 0.8 * pi / 2, 30 + 1.2 * pi / 2}, {0.4, 0.6});
  EXPECT_NEAR(end.base_pose.position.x, 1, 1e-9);
  EXPECT_NEAR(end.base_pose.position.y, 1, 1e-9);
  EXPECT_NEAR(end.position[0], pi / 2, 1e-9);
  EXPECT_NEAR(end.position[1], pi / 2, 1e-9);
  EXPECT_DOUBLE_EQ(end.base_twist.linear.x, 0.5);
  EXPECT_DOUBLE_EQ(end.base_twist.angular.z, 0.5);
}

TEST(WheelOdometry, KeepsItsPlaceThroughNonsenseAndANewCount) {
  WheelOdometry odometry(rover);
  odometry.measure({10, 10}, {});
  odometry.measure({11, 11}, {});
  EXPECT_THROW(odometry.measure({0, 0}, {}), std::runtime_error);
  EXPECT_THROW(odometry.measure({11, 11}, {0, std::nan("")}), std::runtime_error);
  odometry.forget_wheels();
  EXPECT_DOUBLE_EQ(odometry.measure({0, 0}, {}).position[0], 1);
}

}  // namespace
}  // namespace tactus::support
