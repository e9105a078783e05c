#include "telemetry.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <functional>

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

class MoveTest : public TelemetryTest {
 protected:
  Move begin(Plan plan) {
    push(0, 0, 0);
    return {std::move(plan), limits, telemetry, 150ms, now};
  }

  /// Pushes x as a function of time, until the move's state is news.
  Move::State run(Move& move, const std::function<double(double)>& x_m) {
    for (const auto began = now;;) {
      push(x_m(to_seconds(now - began)), 0, 0);
      if (const auto state = move.update(now); state != Move::State::under_way) return state;
    }
  }

  JointLimits limits{settings, describe_body(settings).joints};
};

TEST_F(MoveTest, EndsAtRestOnItsGoal) {
  Move move = begin({{{Axis::x, 1}}, 2});
  EXPECT_EQ(run(move, [](double t) { return std::min(t / 2, 1.0); }), Move::State::finished);
  EXPECT_GT(now, Clock::time_point(2300ms));
}

TEST_F(MoveTest, FailsSoonAndSaysHowFarOffItIs) {
  Move move = begin({{{Axis::x, 0.03}}, 20});
  EXPECT_EQ(run(move, [](double) { return 0.005; }), Move::State::failed);
  EXPECT_LT(now, Clock::time_point(1500ms));
  EXPECT_TRUE(move.complaint(now).ends_with("x is 0.025 m from its goal"));
}

TEST_F(MoveTest, IsNotDoneWhileItSwingsAboutItsGoalOrIsNotHeardOf) {
  Move move = begin({{{Axis::x, 0}}, 0});
  EXPECT_EQ(move.update(now + 1s), Move::State::under_way);
  EXPECT_EQ(run(move, [](double t) { return 0.009 * std::sin(20 * t); }), Move::State::failed);
  EXPECT_TRUE(move.complaint(now).starts_with("the robot had not come to rest"));
}

TEST_F(MoveTest, ATimedOneMustHaveRun) {
  for (const double travel_m : {0.0, 0.45}) {
    Move move = begin({{{Axis::forward, 0.5}}, 1, true});
    telemetry = Telemetry(settings, {});
    EXPECT_EQ(run(move, [&](double t) { return travel_m * t; }), Move::State::time_is_up);
    EXPECT_EQ(run(move, [&](double) { return travel_m; }),
              travel_m > 0 ? Move::State::finished : Move::State::failed);
    EXPECT_NEAR(move.result()["forward"].number(), travel_m, 1e-9);
  }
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
