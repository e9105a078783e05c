#include "driver.hpp"

#include <gmock/gmock.h>

#include <utility>

#include "settings_with.hpp"

namespace tactus::robomaster {
namespace {

using namespace std::chrono_literals;
using testing::Contains;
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
    target.issued_ns = std::chrono::nanoseconds(now.time_since_epoch()).count();
    driver.aim(target, measured);
    std::vector<std::string> lines;
    const auto send = [&](const std::optional<Driver::Order>& order) {
      if (!order) return false;
      lines.push_back(order->line);
      unanswered.push_back(*order);
      return true;
    };
    while (send(driver.next_stop())) {
    }
    if (!replies_are_late) answer();
    send(driver.next_for_chassis(now));
    while (send(driver.next_for_modules(now, !replies_are_late))) {
    }
    if (!replies_are_late) answer();
    return lines;
  }

  void answer() {
    for (const Driver::Order& order : std::exchange(unanswered, {})) {
      Driver::answered(order, !order.line.starts_with(refused));
    }
  }

  std::vector<Driver::Order> unanswered;
  bool replies_are_late = false;
  std::string refused = "nothing";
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
  EXPECT_THAT(after(20ms),
              ElementsAre("chassis wheel w1 -1 w2 1 w3 1 w4 -1", "gimbal speed p 0 y 0.9"));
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
  driver.stop({"chassis stop"});
  target = {Drive::stop};  // a second stop keeps the first one's cancellation
  EXPECT_THAT(after(0ms), ElementsAre(zero_wheels, zero_gimbal, "robotic_arm stop", "chassis stop",
                                      zero_wheels, zero_wheels));
}

TEST_F(DriverTest, ARefusedStopIsSentAgainAndUnconfirmedUntilItIsAccepted) {
  target = {Drive::stop};
  for (const char* line :
       {zero_wheels, zero_gimbal, "robotic_arm stop", "servo speed id 1 speed 0"}) {
    refused = line;
    driver.stop({"servo speed id 1 speed 0", "servo_1"});
    after(1ms);
    const std::int64_t stopped_ns = target.issued_ns;
    EXPECT_THAT(after(80ms), Contains(line));
    EXPECT_LT(driver.acknowledged_ns(), stopped_ns) << line;
    refused = "nothing";
    EXPECT_THAT(after(200ms), Contains(line));
    EXPECT_GE(driver.acknowledged_ns(), stopped_ns) << line;
  }
}

TEST_F(DriverTest, AStopIsUnconfirmedUntilTheMovesCancellationIsAnswered) {
  replies_are_late = true;
  target = {Drive::stop};
  driver.stop({"chassis stop"});
  after(1ms);
  const std::int64_t stopped_ns = target.issued_ns;
  while (unanswered.front().line != "chassis stop") {
    Driver::answered(unanswered.front(), true);
    unanswered.erase(unanswered.begin());
  }
  EXPECT_LT(driver.acknowledged_ns(), stopped_ns);
  answer();
  EXPECT_EQ(driver.acknowledged_ns(), stopped_ns);
}

TEST_F(DriverTest, AServoThatRefusesTheEndOfItsActionIsAskedAgain) {
  const std::string zero_servo = "servo speed id 1 speed 0";
  target = {Drive::action};
  after(0ms);
  refused = zero_servo;
  driver.stop({zero_servo, "servo_1"});
  after(1ms);
  refused = "nothing";
  EXPECT_THAT(after(100ms), ElementsAre(zero_servo));
  EXPECT_THAT(after(1s), IsEmpty());
}

TEST_F(DriverTest, BrakingDoesNotWaitForReplies) {
  replies_are_late = true;
  target.velocity = {1, 0, 0, 0, 2};
  after(20ms);
  replies_are_late = false;
  after(20ms);
  replies_are_late = true;
  after(20ms);
  const std::int64_t confirmed_ns = driver.acknowledged_ns();
  target.velocity = {pi / 6, 0, 0, 0, pi / 6};
  EXPECT_THAT(after(60ms),
              ElementsAre(testing::StartsWith("chassis wheel w1 10"), "gimbal speed p -30 y 0"));
  target.velocity = {};
  EXPECT_THAT(after(1ms), ElementsAre(zero_wheels, zero_gimbal));
  EXPECT_THAT(after(500ms), IsEmpty());
  EXPECT_EQ(driver.acknowledged_ns(), confirmed_ns);
  answer();
  after(1ms);
  EXPECT_EQ(driver.acknowledged_ns(), target.issued_ns);
}

TEST_F(DriverTest, BrakingDoesNotWaitForThePauseAfterRefusals) {
  refused = "gimbal";
  target.velocity[4] = 1;
  for (int attempt = 0; attempt < 8; ++attempt) after(1s);
  EXPECT_THAT(after(100ms), IsEmpty());
  target.velocity[4] = 0;
  EXPECT_THAT(after(1ms), ElementsAre(zero_gimbal));
  EXPECT_THAT(after(80ms), Contains(zero_gimbal));
}

TEST_F(DriverTest, TheGimbalTurnsWithTheChassisAndMakesUpForItsSlip) {
  target.velocity[2] = pi / 2;
  EXPECT_THAT(after(20ms), Contains("gimbal speed p 0 y -90"));
  measured[Axis::gimbal_yaw] = 5 * degree;
  EXPECT_THAT(after(20ms), Contains("gimbal speed p 0 y -75"));
  target.velocity[2] = 0;
  EXPECT_THAT(after(1s), ElementsAre(zero_wheels, zero_gimbal));
}

TEST_F(DriverTest, TheGimbalDoesNotRunAwayFromAChassisThatIsBlocked) {
  target.velocity[2] = pi / 2;
  after(20ms);
  measured[Axis::gimbal_yaw] = 30 * degree;
  EXPECT_THAT(after(20ms), Contains(zero_gimbal));
}

TEST_F(DriverTest, EachModeGetsWhatItTakes) {
  target.velocity = {0.5, 0.2, 1, pi / 2, pi / 6};
  driver.set_robot_mode("chassis_lead");
  EXPECT_EQ(after(20ms).back(), "gimbal speed p -30 y 0");
  driver.set_robot_mode("gimbal_lead");
  EXPECT_THAT(after(20ms),
              ElementsAre("chassis speed x 0.5 y -0.2 z 0", "gimbal speed p -30 y -90"));
  EXPECT_THAT(driver.last_stop({}),
              ElementsAre("chassis speed x 0 y 0 z 0", zero_gimbal, "robotic_arm stop",
                          "robot mode free", zero_wheels));
}

}  // namespace
}  // namespace tactus::robomaster
