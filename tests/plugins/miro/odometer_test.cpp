#include "odometer.hpp"

#include <gtest/gtest.h>

namespace tactus::miro {
namespace {

using namespace std::chrono_literals;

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

TEST(Odometer, CountsTheTravelInASilenceThatTheLinkOutlives) {
  Odometer odometer(600ms);
  const auto observe_at = [&](std::chrono::microseconds time) {
    Sensors sensors = at(static_cast<std::uint32_t>(time.count()));
    sensors.arrival += time;
    odometer.observe(sensors);
  };
  observe_at(0ms);
  observe_at(560ms);
  EXPECT_NEAR(odometer.travel().forward_m, 0.112, 1e-9);
  observe_at(2s);
  EXPECT_NEAR(odometer.travel().forward_m, 0.112, 1e-9);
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

}  // namespace
}  // namespace tactus::miro
