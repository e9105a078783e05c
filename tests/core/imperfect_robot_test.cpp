// Robots that are late, slow, noisy or blocked. Each is judged by where the plant really went.
#include <cmath>

#include "rig.hpp"

namespace tactus::core {
namespace {

using namespace command;

struct Flaw {
  const char* name;
  double gain = 1;
  double lag_s = 0;
  double speed_step = 0;
  double noise = 0;
  bool has_gaps = false;
};

void PrintTo(const Flaw& flaw, std::ostream* out) { *out << flaw.name; }

/// A base on a 200 Hz loop, whose feedback comes at 20 Hz and 80 ms late.
class FlawedBase : public Rig {
 public:
  FlawedBase(const Flaw& flaw, bool sideways)
      : Rig(test_base(sideways, 0.08), "[loop]\nrate_hz = 200"), flaw_(flaw) {
    plant.gain = flaw.gain;
    plant.lag_s = flaw.lag_s;
    plant.speed_step = flaw.speed_step;
    plant.noise = flaw.noise;
    plant.cycles_per_sample = 10;
    plant.stamps = true;
    step(20);
    set_mode(CommandMode::jog);
  }

  /// With a gap of 300 ms in every 1.7 s, and then long enough to see whether it stays.
  Result run(Command command) {
    const Future result = submit(std::move(command));
    step_until([&] {
      plant.in_gap = flaw_.has_gaps && ++cycle_ % 340 >= 280;
      return result->has_value();
    });
    plant.in_gap = false;
    step(200);
    return result->value_or(Result{Outcome::aborted});
  }

 private:
  Flaw flaw_;
  int cycle_ = 0;
};

class Flawed : public testing::TestWithParam<Flaw> {};
INSTANTIATE_TEST_SUITE_P(Base, Flawed,
                         testing::Values(Flaw{"late"}, Flaw{.name = "slow", .gain = 0.9},
                                         Flaw{.name = "lagging", .lag_s = 0.2},
                                         Flaw{.name = "coarse", .speed_step = 0.11},
                                         Flaw{.name = "gaps", .has_gaps = true},
                                         Flaw{"all", 0.9, 0.2, 0, 0.002, true}),
                         testing::PrintToStringParamName());

TEST(Coasting, ARobotThatReportsTheVelocityItWasToldIsDoneOnlyWhereItStays) {
  Description arm = test_arm(Takes::velocity, 0.1);
  for (Joint& joint : arm.joints) joint.tolerance = 0.002;
  Rig rig(arm, "[loop]\nrate_hz = 100");
  rig.plant.lag_s = 0.3;
  rig.plant.echoes_velocity = true;
  rig.step(20);
  rig.set_mode(CommandMode::jog);
  for (int move = 1; move <= 30; ++move) {
    const double goal = (move % 2 == 0 ? 0.005 : -0.005) * move;
    ASSERT_THAT(rig.call(JogFreespace{{goal, 0, 0}, {}, true}), is_done()) << "move " << move;
    rig.step(150);
    EXPECT_NEAR(rig.plant.position[0], goal, 0.0035) << "move " << move;
  }
}

TEST_P(Flawed, ASquareOfJogsEndsAtEachCorner) {
  FlawedBase base(GetParam(), false);
  Numbers goal{0, 0};
  for (int leg = 0; leg < 8; ++leg) {
    goal[leg % 2] += leg % 2 == 0 ? 0.3 + 0.4 * leg : pi / 2 * leg;
    ASSERT_THAT(base.run(JogFreespace{goal, {}, true}), is_done()) << "leg " << leg;
    EXPECT_NEAR(base.plant.position[0], goal[0], 0.02);
    EXPECT_NEAR(base.plant.position[1], goal[1], 0.04);
  }
}

TEST_P(Flawed, ItReachesEachPose) {
  for (const bool sideways : {false, true}) {
    FlawedBase base(GetParam(), sideways);
    for (const support::PlanarPose& goal :
         {support::PlanarPose{2, 1, 2}, {2.2, 0.8, 2}, {-1, 0, -1}, {-1, 0.1, -1}}) {
      ASSERT_THAT(base.run(MoveToPose{goal.pose().position, goal.pose().orientation, 0, true}),
                  is_done());
      EXPECT_LT(std::hypot(base.plant.pose.x_m - goal.x_m, base.plant.pose.y_m - goal.y_m), 0.02);
      EXPECT_NEAR(support::wrap_angle(base.plant.pose.yaw_rad - goal.yaw_rad), 0, 0.04);
    }
  }
}

TEST_P(Flawed, AHaltIsAsQuickAsTheLimitsAllow) {
  FlawedBase base(GetParam(), false);
  base.call(JogFreespace{{10, 0}});
  base.step(400);
  const double speed = base.plant.setpoint.velocity[0];
  base.submit(Halt{});
  EXPECT_LE(base.step_until([&] { return base.at_rest(); }), speed / 2.5 * 200 + 2);
}

TEST_P(Flawed, DeadWheelsFailWithinTwoSecondsAndAreNeverDone) {
  for (const double distance : {0.02, 0.09, 1.0}) {
    FlawedBase base(GetParam(), false);
    base.plant.gain = 0;
    const Rig::Future jog = base.submit(JogFreespace{{distance, 0}, {}, true});
    EXPECT_LT(base.step_until([&] { return jog->has_value(); }), 400);
    EXPECT_THAT(**jog, is_aborted(Cause::failed, "joint 'forward' is"));
  }
}

TEST(SlowRobots, ThePlanWaitsWithAllJointsTogetherAndSaysSo) {
  for (const Takes takes : {Takes::position, Takes::velocity}) {
    Rig rig(test_arm(takes));
    rig.plant.gain = 0.7;
    rig.plant.lag_s = takes == Takes::position ? 0.2 : 0;
    rig.go_to({-0.9, -0.45, 0}, CommandMode::trajectory);
    const Rig::Future end =
        rig.queue(sampled([](double t) { return Numbers{t - 0.9, t / 2 - 0.45, 0}; }, 1.8, 20));
    rig.step_until([&] {
      EXPECT_NEAR(rig.plant.setpoint.position[0], 2 * rig.plant.setpoint.position[1], 2e-3);
      return end->has_value();
    });
    EXPECT_THAT(**end, is_result(Outcome::done, Cause::none, "waited for the robot"));
    EXPECT_THAT(rig.position(), is_near({0.9, 0.45, 0}, 1e-3));
  }
}

TEST(BlockedJoints, JustShortOfTheGoalFailSayHowFarAndDoNotLeapWhenFreed) {
  Rig rig;
  rig.plant.obstacle = 0.3;
  rig.set_mode(CommandMode::jog);
  EXPECT_THAT(rig.call(JogFreespace{{0.34, 0, 0}, {}, true}),
              is_aborted(Cause::failed, "did not arrive: joint 'a' is 0.04 rad from its goal"));
  rig.plant.obstacle = 9;
  rig.step(100);
  EXPECT_EQ(rig.plant.position[0], 0.3);
}

TEST(BlockedJoints, DoNotLeapWhenFreedAfterAHalt) {
  Rig rig;
  rig.plant.gain = 0;
  rig.set_mode(CommandMode::jog);
  rig.call(JogFreespace{{0.9, 0.7, 0.4}});
  rig.step(600);
  rig.call(Halt{});
  rig.step(5);
  rig.plant.gain = 1;
  rig.step(10);
  EXPECT_THAT(rig.position(), is_near({0, 0, 0}));
}

TEST(BlockedJoints, AreAllLetGoAsSoonAsTheMotionFails) {
  Rig rig;
  rig.plant.gain = 0;
  rig.set_mode(CommandMode::jog);
  EXPECT_THAT(rig.call(JogFreespace{{0.9, 0.7, 0.4}, {}, true}), is_aborted(Cause::failed));
  rig.step(5);
  rig.plant.gain = 1;
  rig.step(10);
  EXPECT_THAT(rig.position(), is_near({0, 0, 0}));
}

TEST(SaggingJoints, AreNotLetDownByEachStop) {
  Rig rig;
  rig.plant.sag = 0.03;
  rig.set_mode(CommandMode::jog);
  for (int tap = 0; tap < 4; ++tap, rig.step(400)) rig.call(JogJoint{{0.2, 0, 0}, 0.1, true});
  EXPECT_NEAR(rig.plant.position[1], -0.03, 1e-9);
}

TEST(BlockedJoints, CanBeJoggedAwayFromTheObstacle) {
  Rig rig;
  rig.plant.obstacle = 0.2;
  rig.set_mode(CommandMode::jog);
  rig.call(JogJoint{{0.6, 0, 0}, 10});
  rig.step(900);
  EXPECT_THAT(rig.call(JogJoint{{-0.5, 0, 0}, 1.5, true}), is_done());
  EXPECT_LT(rig.plant.position[0], 0);
}

TEST(LateFeedback, ThatNeverComesFailsTheMotionAndIsNoTrackingError) {
  FlawedBase base({}, false);
  const Rig::Future jog = base.submit(JogFreespace{{5, 0}, {}, true});
  base.step(100);
  base.plant.in_gap = true;
  EXPECT_THAT(base.await(jog), is_aborted(Cause::failed, "no new measurement"));
}

TEST(SlowRobots, WithALowJerkLimitStillGetFeedback) {
  Rig rig(with_jerk(test_base(false, 0.08), 5), "[loop]\nrate_hz = 200");
  rig.plant.gain = 0.9;
  rig.plant.lag_s = 0.2;
  rig.set_mode(CommandMode::jog);
  EXPECT_THAT(rig.call(JogFreespace{{0, pi / 2}, {}, true}), is_done());
  EXPECT_NEAR(rig.plant.position[1], pi / 2, 0.02);
}

TEST(BlockedJoints, CountAsArrivedWithinAWidenedTolerance) {
  Rig rig(test_arm(), "goal_tolerance_rad = 0.05");
  rig.plant.obstacle = 0.3;
  rig.set_mode(CommandMode::jog);
  EXPECT_THAT(rig.call(JogFreespace{{0.34, 0, 0}, {}, true}), is_done());
}

}  // namespace
}  // namespace tactus::core
