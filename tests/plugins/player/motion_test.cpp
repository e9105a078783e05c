// What the plugin concludes from a robot's states, on a manual clock.
#include <tactus/support/odometry.hpp>

#include <gmock/gmock.h>

#include "goal.hpp"
#include "odometer.hpp"
#include "odometry_reset.hpp"
#include "overspeed_watch.hpp"
#include "speedometer.hpp"
#include "stall_timer.hpp"
#include "stillness.hpp"

namespace tactus::player {
namespace {

using namespace std::chrono_literals;
using testing::DoubleNear;
using testing::HasSubstr;
using testing::Optional;
using testing::Pointwise;

constexpr Axes max_speed{0.5, 0, 0, 0, 0, 1};
constexpr Clock::time_point start;

auto is_near(const Axes& expected) { return Pointwise(DoubleNear(1e-9), expected); }

TEST(PlayerOdometer, UnwrapsAnglesWhetherTheDriverSignsThemOrNot) {
  for (const double middle : {0.0, pi}) {
    for (const double step : {0.1, -0.1}) {
      Odometer odometer(max_speed);
      for (int i = 0; i <= 200; ++i) {
        const double angle = middle + support::wrap_angle(i * step - middle);
        EXPECT_TRUE(odometer.observe({{0, 0, 0, angle, 0, angle}}, start + i * 100ms));
      }
      EXPECT_THAT(odometer.travel(), is_near({0, 0, 0, 200 * step, 0, 200 * step}));
    }
  }
}

TEST(PlayerOdometer, ACircleIsForwardTravel) {
  Odometer odometer(max_speed);
  for (int i = 0; i <= 100; ++i) {
    const double yaw = 2 * pi * i / 100;
    odometer.observe({{0.5 * std::sin(yaw), -0.5 * std::cos(yaw), 0, 0, 0, yaw}}, start + i * 60ms);
  }
  EXPECT_THAT(odometer.travel(), is_near({pi, 0, 0, 0, 0, 2 * pi}));
}

TEST(PlayerOdometer, TravelIsAlongTheAxesOfATiltedBody) {
  const auto travel_to = [](const Axes& pose) {
    Odometer odometer(max_speed);
    odometer.observe({{0, 0, 0, pose[3], pose[4], pose[5]}}, start);
    odometer.observe({pose}, start + 1s);
    return odometer.travel();
  };
  // A positive pitch lowers the nose, and a positive roll raises the left side.
  EXPECT_THAT(travel_to({0, 0.4, -0.3, 0, std::atan2(3, 4), pi / 2}), is_near({0.5}));
  EXPECT_THAT(travel_to({0, 0, 0.5, pi / 2, 0, 0}), is_near({0, 0.5}));
}

TEST(PlayerOdometer, SpeedsBridgeAJump) {
  Odometer odometer(max_speed);
  odometer.observe({{7}, {0.5}}, start);
  EXPECT_FALSE(odometer.observe({{0}, {0.5}}, start + 100ms));
  EXPECT_TRUE(odometer.observe({{0.05}, {0.5}}, start + 200ms));
  EXPECT_THAT(odometer.travel(), is_near({0.1}));
}

TEST(PlayerOdometer, AnExpectedJumpIsLeftOutHoweverSmall) {
  Odometer odometer(max_speed);
  odometer.observe({{0.02, 0, 0, 0, 0, 0.1}}, start);
  EXPECT_TRUE(odometer.observe({}, start + 100ms, true));
  EXPECT_THAT(odometer.travel(), is_near({}));
}

TEST(PlayerOdometer, StatesThatArriveTogetherAreNoJump) {
  Odometer odometer(max_speed);
  for (int i = 0; i <= 10; ++i) EXPECT_TRUE(odometer.observe({{0.1 * i}}, start));
  EXPECT_THAT(odometer.travel(), is_near({1}));
}

TEST(PlayerOdometer, ANewLinkCarriesOnFromTheSameTravel) {
  Odometer odometer(max_speed);
  odometer.observe({}, start);
  odometer.observe({{0.1}}, start + 1s);
  odometer.forget_pose();
  EXPECT_TRUE(odometer.observe({{5}, {0.5}}, start + 9s));
  EXPECT_THAT(odometer.travel(), is_near({0.1}));
}

TEST(PlayerStallTimer, OnlyAnUnbrokenStallIsAFault) {
  StallTimer timer(1s);
  EXPECT_FALSE(timer.is_fault(true, 0, start + 5s));
  EXPECT_FALSE(timer.is_fault(false, 0, start + 5900ms));
  EXPECT_FALSE(timer.is_fault(true, 0, start + 6s));
  EXPECT_FALSE(timer.is_fault(true, 0, start + 6999ms));
  EXPECT_TRUE(timer.is_fault(true, 0, start + 7s));
  EXPECT_FALSE(timer.is_fault(false, 0, start + 8s));
}

TEST(PlayerStallTimer, AResetGrantsTimeToBackAway) {
  StallTimer timer(1s);
  timer.is_fault(true, 0, start);
  EXPECT_FALSE(timer.is_fault(true, 1, start + 2s));
  EXPECT_TRUE(timer.is_fault(true, 1, start + 3s));
}

TEST(PlayerStallTimer, ZeroIsNever) {
  StallTimer timer(0s);
  timer.is_fault(true, 0, start);
  EXPECT_FALSE(timer.is_fault(true, 0, start + 1h));
}

Goal goal_of(Value arguments, const State& from = {}) {
  arguments.set("tolerance_m", 0.05);
  arguments.set("tolerance_rad", 0.05);
  arguments.set("timeout_s", 60);
  return {arguments, max_speed, from, start};
}

TEST(PlayerGoal, WhatIsLeftOutStaysAsItIs) {
  const Goal goal = goal_of(Value::record({{"x", 1}, {"y", Value()}}), {{5, 6, 0, 0, 0, 1.5 * pi}});
  EXPECT_THAT(goal.command(Dialect::v3).pose, is_near({1, 6, 0, 0, 0, -pi / 2}));
}

TEST(PlayerGoal, GivesNoSpeedsToADriverThatCouldTakeThemForASpeedCommand) {
  const Goal goal = goal_of(Value::record({{"x", 1}}));
  EXPECT_EQ(goal.command(Dialect::v3).speed, max_speed);
  EXPECT_EQ(goal.command(Dialect::v1_6).speed, Axes{});
}

TEST(PlayerGoal, IsReachedAtRestWithinTheTolerances) {
  const Goal goal = goal_of(Value::record({{"x", 1}, {"yaw", pi}}));
  EXPECT_TRUE(goal.is_reached({{1.02, 0.02, 0, 0, 0.2, 0.01 - pi}, {0, 0, 0, 0, 0.3, 0}}));
  EXPECT_FALSE(goal.is_reached({{1, 0.06, 0, 0, 0, pi}}));
  EXPECT_FALSE(goal.is_reached({{1, 0, 0, 0, 0, 3}}));
  EXPECT_FALSE(goal.is_reached({{1, 0, 0, 0, 0, pi}, {0.4}}));
}

TEST(PlayerGoal, GivesUpOnARobotThatOnlySways) {
  Goal goal = goal_of(Value::record({{"x", 1}}));
  EXPECT_EQ(goal.check({{0.1}}, start + 2s), std::nullopt);
  EXPECT_EQ(goal.check({{0.1}}, start + 5s), std::nullopt);
  EXPECT_THAT(goal.check({{0.1, 0, 0, 0, 0.1, 0}}, start + 6s), Optional(HasSubstr("short of")));
}

TEST(PlayerGoal, GivesUpOnADriverThatIsTooFastOrTooSlow) {
  Goal goal = goal_of(Value::record({{"x", 100}}));
  EXPECT_EQ(goal.check({{1}, {0.6}}, start + 1s), std::nullopt);
  EXPECT_THAT(goal.check({{2}, {-0.8}}, start + 2s), Optional(HasSubstr("max_speed_m_s")));
  EXPECT_THAT(goal.check({{3}, {0.1}}, start + 61s), Optional(HasSubstr("timeout_s")));
}

TEST(PlayerGoal, SaysHowFarOffTheRobotIs) {
  Goal goal = goal_of(Value::record({{"x", 1}, {"yaw", 0.5}}));
  EXPECT_THAT(goal.check({{0.25}}, start + 61s), Optional(HasSubstr("0.750 m and 0.500 rad")));
}

TEST(PlayerGoal, TakesTheJointsToleranceWhereThatIsWider) {
  const Goal goal(Value::record({{"x", 1}, {"yaw", 0}, {"timeout_s", 60}}), max_speed, {}, start,
                  {0.2, 0.01});
  EXPECT_TRUE(goal.is_reached({{0.85, 0, 0, 0, 0, 0.04}}));
  EXPECT_FALSE(goal.is_reached({{0.85, 0, 0, 0, 0, 0.06}}));
}

TEST(PlayerGoal, AFreshCommandDiffersOnlyAtFirst) {
  const Goal goal = goal_of(Value::record({{"x", 1}}));
  EXPECT_NEAR(goal.fresh_command(Dialect::v3, start + 200ms).pose[0], 1.002, 1e-9);
  EXPECT_EQ(goal.fresh_command(Dialect::v3, start + 300ms).pose[0], 1);
}

TEST(PlayerSpeedometer, StandsInUntilTheDriverReportsASpeed) {
  Speedometer meter;
  for (int i = 0; i < 5; ++i) meter.observe({}, {0.06 * i}, start + i * 200ms);
  EXPECT_THAT(meter.observe({}, {0.3}, start + 1s), is_near({0.3}));
  EXPECT_THAT(meter.observe({0.25}, {0.36}, start + 1200ms), is_near({0.25}));
  EXPECT_THAT(meter.observe({}, {0.37}, start + 1400ms), is_near({}));
}

TEST(PlayerSpeedometer, StatesThatArriveTogetherAreNoBurstOfSpeed) {
  Speedometer meter;
  meter.observe({}, {}, start);
  for (int i = 1; i <= 4; ++i) EXPECT_LE(meter.observe({}, {0.03 * i}, start + 400ms)[0], 0.301);
}

TEST(PlayerSpeedometer, CanReplaceTheTurnRateAlone) {
  Speedometer meter;
  meter.distrust_turn_rate();
  meter.observe({}, {}, start);
  EXPECT_THAT(meter.observe({0.2, 0, 0, 0, 0, 0.3}, {0, 0, 0, 0, 0, 0.5}, start + 500ms),
              is_near({0.2, 0, 0, 0, 0, 1}));
}

TEST(PlayerStillness, NeedsTimeAndBearsNoiseInTheTravelOrInTheSpeed) {
  const auto rests = [](double noise_m, double speed_m_s, int states) {
    Stillness stillness(max_speed, {0.01, 0.02});
    for (int i = 0; i < states; ++i) {
      stillness.observe({noise_m * (i % 2), 0, 0, 0, 0.1 * i}, {speed_m_s}, start + i * 100ms);
    }
    return stillness.is_at_rest();
  };
  EXPECT_FALSE(rests(0, 0, 4));
  EXPECT_TRUE(rests(0.02, 0, 6));
  EXPECT_TRUE(rests(0, 0.1, 6));
  EXPECT_FALSE(rests(0.02, 0.1, 60));
}

/// Drives at 0.5 m/s for 5 s, on a robot that goes `gain` times as fast and follows late.
bool is_too_fast(double gain, int lag_ticks) {
  OverspeedWatch watch;
  const auto speed_at = [](int tick) { return tick >= 0 && tick < 250 ? 0.5 : 0; };
  Axes travel{};
  for (int tick = 0; tick < 1000; ++tick) {
    if (watch.observe({speed_at(tick)}, travel, start + tick * 20ms)) return true;
    travel[0] += gain * speed_at(tick - lag_ticks) * 0.02;
  }
  return false;
}

TEST(PlayerOverspeedWatch, TellsAFastRobotFromALateOne) {
  EXPECT_FALSE(is_too_fast(1.1, 30));
  EXPECT_TRUE(is_too_fast(2, 10));
  EXPECT_TRUE(is_too_fast(-10, 0));
}

TEST(PlayerOdometryReset, IsDoneOnceThePoseShowsItAnsweredOrNot) {
  OdometryReset reset({0.01, 0.02}, start);
  EXPECT_FALSE(reset.is_done({}, start));
  reset.note_asked({{1}}, 2s, start);
  EXPECT_FALSE(reset.is_done({{1}}, start + 100ms));
  EXPECT_FALSE(reset.is_done({{0, 0, 0, 0, 0, 0.1}}, start + 100ms));
  EXPECT_TRUE(reset.is_done({{0.005, 0, 0, 0, 0.1, 2 * pi - 0.01}}, start + 100ms));
}

TEST(PlayerOdometryReset, AnAcknowledgementIsNotEnough) {
  OdometryReset reset({0.01, 0.02}, start);
  reset.note_asked({{3, 4}}, 2s, start);
  reset.note_acknowledged(start);
  EXPECT_EQ(reset.check({{3, 4}}, start + 1s), std::nullopt);
  EXPECT_FALSE(reset.is_done({{3, 4}}, start + 2s));
  EXPECT_THAT(reset.check({{3, 4}}, start + 2s), Optional(HasSubstr("5.000 m")));
}

TEST(PlayerOdometryReset, AtTheOriginItWaitsForARefusal) {
  OdometryReset reset({0.01, 0.02}, start);
  reset.note_asked({}, 2s, start);
  EXPECT_FALSE(reset.is_done({}, start + 1s));
  EXPECT_TRUE(reset.is_done({}, start + 4s));
}

}  // namespace
}  // namespace tactus::player
