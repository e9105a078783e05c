#include "neck.hpp"

#include <gmock/gmock.h>

namespace tactus::miro {
namespace {

using namespace std::chrono_literals;
using testing::DoubleEq;
using testing::Each;
using testing::ElementsAre;

constexpr NeckAngles measured{0.5, 0, 0};
constexpr Target gliding{
    .drive = Drive::follow, .position = {0, 0, 0.5, -0.1, 0.14}, .velocity = {0, 0, 0, -0.2, 0}};

TEST(NeckSteering, GoesAtTheMotionsSpeedWithinTheLimitAndNeverAtZero) {
  const NeckCommand command = NeckSteering({1, 2, 0.3}, false).steer(gliding, measured, {});
  EXPECT_THAT(command.angle_rad, ElementsAre(0.5, -0.1, 0.14));
  EXPECT_THAT(command.speed_rad_s, ElementsAre(0.05, DoubleEq(0.5), 0.3));
}

TEST(NeckSteering, CanAskForFullSpeed) {
  EXPECT_THAT(NeckSteering({1, 2, 1}, true).steer(gliding, measured, {}).speed_rad_s, Each(-1));
}

TEST(NeckSteering, AStopReplacesTheGoalAndThenLeavesTheNeckAlone) {
  NeckSteering neck({1, 2, 1}, true);
  const Clock::time_point start;
  EXPECT_THAT(neck.steer({}, measured, start).speed_rad_s, Each(0));
  neck.steer(gliding, measured, start);
  const NeckCommand held = neck.steer({.drive = Drive::stop}, measured, start + tick);
  EXPECT_EQ(held.angle_rad, measured);
  EXPECT_THAT(held.speed_rad_s, Each(0.01));
  EXPECT_THAT(neck.steer({}, measured, start + 1s).speed_rad_s, Each(0));
}

}  // namespace
}  // namespace tactus::miro
