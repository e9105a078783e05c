#include "body_move.hpp"

#include <gmock/gmock.h>

namespace tactus::miro {
namespace {

using namespace std::chrono_literals;
using testing::HasSubstr;

class BodyMoveTest : public testing::Test {
 protected:
  MoveStep step(bool module_on, bool under_way, Clock::duration after = tick) {
    now += after;
    return move.next_step(now, {module_on, under_way, stands, pose, now});
  }

  void start() {
    ASSERT_EQ(step(false, false), MoveStep::prepare);
    ASSERT_EQ(step(true, false), MoveStep::prepare);
    ASSERT_EQ(step(true, false), MoveStep::prepare);
    ASSERT_EQ(step(true, false, 100ms), MoveStep::start);
  }

  Clock::time_point now;
  bool stands = true;
  support::PlanarPose pose{1, 1, pi / 2};
  BodyMove move{{0.3, 0, 0}, pose, {0.005, 0.02}, now};
};

TEST_F(BodyMoveTest, StartsOnceAndEndsWhenTheBitHasRisenAndFallen) {
  start();
  EXPECT_EQ(step(true, false), MoveStep::proceed);
  EXPECT_EQ(step(true, true), MoveStep::proceed);
  pose.y_m = 1.29;
  stands = false;
  EXPECT_EQ(step(true, true, 9s), MoveStep::proceed);
  EXPECT_EQ(step(true, false), MoveStep::none);
  EXPECT_EQ(step(true, false), MoveStep::none);
  EXPECT_FALSE(move.is_over());
  stands = true;
  step(true, false);
  EXPECT_TRUE(move.is_over());
  EXPECT_EQ(move.failure(), "");
  EXPECT_NEAR(move.reached().x_m, 0.29, 1e-9);
}

TEST_F(BodyMoveTest, SaysHowFarOffARobotIsThatGaveUp) {
  start();
  step(true, true);
  pose.y_m = 1.2;
  step(true, false);
  step(true, false);
  EXPECT_THAT(move.failure(), HasSubstr("gave up 0.100000 m and 0.000000 rad"));
}

TEST_F(BodyMoveTest, FailsIfTheRobotIsBlocked) {
  start();
  step(true, true);
  EXPECT_EQ(step(true, true, 1400ms), MoveStep::proceed);
  EXPECT_EQ(step(true, true, 200ms), MoveStep::none);
  EXPECT_THAT(move.failure(), HasSubstr("blocked 0.300000 m"));
}

TEST_F(BodyMoveTest, FailsIfTheRobotRollsOn) {
  start();
  step(true, true);
  stands = false;
  step(true, false);
  step(true, false, 3s);
  EXPECT_THAT(move.failure(), HasSubstr("not come to rest"));
}

TEST_F(BodyMoveTest, FailsIfTheConfigurationCannotBeSent) {
  EXPECT_EQ(step(false, false, 3s), MoveStep::none);
  EXPECT_THAT(move.failure(), HasSubstr("core/config"));
}

TEST_F(BodyMoveTest, DoesNotTakeAnEarlierMoveForItsOwn) {
  EXPECT_EQ(step(true, true), MoveStep::prepare);
  EXPECT_EQ(step(true, true, 1s), MoveStep::prepare);
  EXPECT_EQ(step(true, true, 2s), MoveStep::none);
  EXPECT_THAT(move.failure(), HasSubstr("another move"));
}

TEST_F(BodyMoveTest, FailsIfItNeverBegins) {
  start();
  EXPECT_EQ(step(true, false, 3s), MoveStep::none);
  EXPECT_THAT(move.failure(), HasSubstr("began"));
}

TEST_F(BodyMoveTest, FailsIfItNeverEnds) {
  start();
  EXPECT_EQ(step(true, true), MoveStep::proceed);
  pose.y_m = 1.1;
  EXPECT_EQ(step(true, true, 31s), MoveStep::none);
  EXPECT_THAT(move.failure(), HasSubstr("did not end"));
}

}  // namespace
}  // namespace tactus::miro
