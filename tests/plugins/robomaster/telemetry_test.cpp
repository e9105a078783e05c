#include "telemetry.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "move.hpp"
#include "settings_with.hpp"

namespace tactus::robomaster {
namespace {

using namespace std::chrono_literals;

class TelemetryTest : public testing::Test {
 protected:
  /// In the robot's own frame and units, 20 ms after the last.
  void push(double x_m, double y_m, double yaw_deg) {
    now += 20ms;
    observe("chassis_position", {x_m, y_m});
    observe("chassis_attitude", {0, 0, yaw_deg});
    telemetry.update_travel(now);
  }

  void observe(const char* name, const std::vector<double>& numbers) {
    const Command& row = *find(table, Role::feedback, name);
    telemetry.observe(row, row.decode(numbers).value(), now);
  }

  void status(std::size_t raised) {
    std::vector<double> flags(11);
    flags[raised] = 1;
    telemetry.observe_status(find(table, Role::input, "chassis_status")->decode(flags).value());
  }

  Settings settings = settings_with();
  Table table = command_table(settings);
  Telemetry telemetry{settings, {}};
  Clock::time_point now;
};

TEST_F(TelemetryTest, TravelIsAlongTheBodysAxes) {
  // Facing the odometry frame's right, +y is ahead and +x is to the left.
  for (int i = 0; i <= 50; ++i) push(0.004 * i, 0.01 * i, 90);
  const Measurement measurement = telemetry.measurement();
  EXPECT_NEAR(measurement.position[0], 0.5, 1e-9);
  EXPECT_NEAR(measurement.position[1], 0.2, 1e-9);
  EXPECT_NEAR(measurement.base_twist.linear.x, 0.5, 1e-9);
  EXPECT_NEAR(measurement.base_twist.linear.y, 0.2, 1e-9);
  EXPECT_NEAR(measurement.base_pose.position.y, -0.5, 1e-9);
  EXPECT_NEAR(measurement.base_pose.orientation.z, -std::sqrt(0.5), 1e-9);
}

TEST_F(TelemetryTest, TurnGoesOnThroughTheWrap) {
  for (int i = 0; i <= 200; ++i) push(0, 0, std::remainder(2.0 * i, 360));
  EXPECT_NEAR(telemetry.measurement().position[2], -400 * degree, 1e-9);
  EXPECT_NEAR(telemetry.measurement().velocity[2], -100 * degree, 1e-9);
}

TEST_F(TelemetryTest, ANewConnectionsFirstPoseIsNotTravel) {
  telemetry = Telemetry(settings, {1, 2, 3});
  push(7, 8, 9);
  EXPECT_EQ(telemetry.measurement().position[1], 2);
  EXPECT_EQ(telemetry.measurement().velocity[1], 0);
}

TEST_F(TelemetryTest, PickedUpAndRolledOverAreFaultsWhileTheyLast) {
  push(0, 0, 0);
  EXPECT_FALSE(telemetry.complete());
  status(4);
  EXPECT_TRUE(telemetry.complete());
  EXPECT_STREQ(telemetry.measurement().reason.data(), "the robot has been picked up");
  status(9);
  EXPECT_STREQ(telemetry.measurement().reason.data(), "the robot has rolled over");
  EXPECT_EQ(telemetry.measurement().status, Status::fault);
  status(5);
  EXPECT_EQ(telemetry.measurement().status, Status::ok);
}

TEST_F(TelemetryTest, AMoveEndsAtRestOnItsGoalOrAtItsDeadline) {
  const Move move({{{Axis::x, 1}}, 2}, now);
  for (int i = 0; i <= 100; ++i) push(0.01 * i, 0, 0);
  EXPECT_EQ(move.state(telemetry, now), Move::State::under_way);
  EXPECT_EQ(move.state(telemetry, now + 4s), Move::State::overdue);
  for (int i = 0; i < 10; ++i) push(1, 0, 0);
  EXPECT_EQ(move.state(telemetry, now), Move::State::finished);
}

TEST(Velocity, IsSteadyOnWholeMillimetresThatArriveInBunches) {
  VelocityEstimator estimator;
  for (int i = 0; i < 300; ++i) {
    const Clock::time_point arrival(60ms * (i / 3) + 100us * (i % 3));
    estimator.observe(std::round(1.06 * i) / 1000, arrival);
    if (i > 15 && i % 3 == 2) {
      EXPECT_NEAR(estimator.velocity(), 0.053, 0.006) << i;
    }
  }
}

}  // namespace
}  // namespace tactus::robomaster
