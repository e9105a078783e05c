#include "driver.hpp"

#include <gmock/gmock.h>

#include "settings_with.hpp"

namespace tactus::robomaster {
namespace {

using namespace std::chrono_literals;
using testing::ElementsAre;
using testing::IsEmpty;

constexpr const char* zero_wheels = "chassis wheel w1 0 w2 0 w3 0 w4 0";
constexpr const char* zero_gimbal = "gimbal speed p 0 y 0";

/// The joints are forward, left, turn, gimbal_yaw, gimbal_pitch, arm_x, arm_z and servo_1.
class DriverTest : public testing::Test {
 protected:
  DriverTest() {
    measured[Axis::arm_x] = target.position[5] = 0.1;
    target.drive = Drive::follow;
    after(1s);
  }

  /// What is sent once that much time has passed.
  std::vector<std::string> after(Clock::duration time) {
    now += time;
    driver.aim(target, measured);
    std::vector<std::string> lines;
    while (const auto line = driver.next_stop()) lines.push_back(*line);
    if (const auto* channel = driver.next_for_chassis(now)) lines.push_back(channel->line);
    while (const auto* channel = driver.next_for_modules(now)) lines.push_back(channel->line);
    return lines;
  }

  Settings settings = fully_fitted();
  Table table = command_table(settings);
  Driver driver{settings, table};
  Target target;
  AxisValues measured;
  Clock::time_point now;
};

TEST_F(DriverTest, SlowSpeedsAreRightOnAverageAndZeroIsZero) {
  target.velocity[0] = 0.05;  // 9.549 rpm
  int faster = 0;
  for (int period = 0; period < 100; ++period) {
    const std::string line = after(20ms).at(0);
    if (line == "chassis wheel w1 10 w2 10 w3 10 w4 10") {
      ++faster;
    } else {
      EXPECT_EQ(line, "chassis wheel w1 9 w2 9 w3 9 w4 9");
    }
  }
  EXPECT_EQ(faster, 55);
  target.velocity = {};
  EXPECT_THAT(after(20ms), ElementsAre(zero_wheels));
  target.velocity = {0, 0, -0.9 * degree};
  EXPECT_THAT(after(20ms), ElementsAre("chassis wheel w1 -1 w2 1 w3 1 w4 -1"));
}

TEST_F(DriverTest, TheNewestSetpointReplacesAnUnsentOne) {
  target.velocity[0] = 1;
  EXPECT_THAT(after(17ms), IsEmpty());
  EXPECT_EQ(driver.next_look(now), now + 3ms);
  target.velocity = {0, 0.5};
  EXPECT_THAT(after(3ms), ElementsAre("chassis wheel w1 95 w2 -95 w3 95 w4 -95"));
}

TEST_F(DriverTest, AtRestOnlyZeroWheelsAreRepeated) {
  EXPECT_THAT(after(100ms), IsEmpty());
  EXPECT_THAT(after(1s), ElementsAre(zero_wheels));
}

TEST_F(DriverTest, ModulesFollowTheirJoints) {
  target.velocity = {0, 0, 0, pi / 2, pi / 6};
  target.position = {0, 0, 0, 0, 0, 0.15, 0.02, -pi / 4};
  EXPECT_THAT(after(20ms),
              testing::UnorderedElementsAre("gimbal speed p -30 y -90",
                                            "robotic_arm moveto x 150 y 20 wait_for_complete false",
                                            "servo angle id 1 angle -45 wait_for_complete false"));
}

TEST_F(DriverTest, AStopDoesNotWaitForThePeriodAndSendsNoPosition) {
  target.velocity[0] = 1;
  after(20ms);
  target = {Drive::stop};
  EXPECT_THAT(after(0ms), ElementsAre(zero_wheels, zero_gimbal, "robotic_arm stop"));
  EXPECT_THAT(after(1s), ElementsAre(zero_wheels));
}

TEST_F(DriverTest, NothingDisturbsAMoveUntilItIsCancelled) {
  target = {Drive::action};
  after(0ms);
  EXPECT_THAT(after(10s), IsEmpty());
  driver.stop("chassis stop");
  target = {Drive::stop};  // a second stop keeps the first one's cancellation
  EXPECT_THAT(after(0ms), ElementsAre(zero_wheels, zero_gimbal, "robotic_arm stop", "chassis stop",
                                      zero_wheels, zero_wheels));
}

TEST_F(DriverTest, ARefusedStopIsSentAgain) {
  driver.stop_refused(zero_wheels);
  EXPECT_THAT(after(20ms), ElementsAre(zero_wheels));
}

TEST_F(DriverTest, EachModeGetsWhatItTakes) {
  target.velocity = {0.5, 0.2, 1, pi / 2, pi / 6};
  driver.set_robot_mode("chassis_lead");
  EXPECT_EQ(after(20ms).back(), "gimbal speed p -30 y 0");
  driver.set_robot_mode("gimbal_lead");
  EXPECT_THAT(after(20ms),
              ElementsAre("chassis speed x 0.5 y -0.2 z 0", "gimbal speed p -30 y -90"));
  EXPECT_THAT(driver.last_stop(""),
              ElementsAre("chassis speed x 0 y 0 z 0", zero_gimbal, "robotic_arm stop",
                          "robot mode free", zero_wheels));
}

}  // namespace
}  // namespace tactus::robomaster
