// The built-in controller `follow`, from its shared library. The rig's robot leads.
#include "rig.hpp"

namespace tactus::core {
namespace {

/// The follower is a simulated arm with the leader's limits, and its joints in another order.
class Teleoperation : public Rig {
 public:
  explicit Teleoperation(const std::string& settings = "")
      : Rig(test_arm(), R"(
          [robots.follower]
          plugin = 'sim_arm'
          joints = [{name = 'c', lower = -2, upper = 2, velocity = 1, acceleration = 10},
                    {name = 'a', lower = -2, upper = 2, velocity = 1, acceleration = 10}]
          [controllers.copy]
          plugin = 'follow'
          robot = 'follower'
          leader = 'robot'
          )" + settings) {}

  Result tell_follower(Command command) { return await(submit_to(1, std::move(command))); }
  Result start() { return tell_follower(command::StartController{"copy"}); }
  RobotState follower() { return engine().state(1); }
};

TEST(Follow, TheLeadersMeasurementIsTheFollowersSetpointInTheSameCycle) {
  Teleoperation rig;
  ASSERT_THAT(rig.start(), is_done());
  rig.set_mode(CommandMode::jog);
  const auto jog = rig.submit(command::JogFreespace{{0.8, 0.1, -0.5}, {}, true});
  while (!jog->has_value()) {
    rig.step();
    const Numbers leader = rig.state().joint_position;
    ASSERT_THAT(rig.follower().joint_position_command, is_near({leader[2], leader[0]}, 1e-12));
  }
  EXPECT_THAT(rig.follower().joint_position, is_near({-0.5, 0.8}, 1e-3));
}

TEST(Follow, MapsScalesAndOffsetsTheJointsThatItIsGiven) {
  Teleoperation rig("joints = [{joint = 'a', leader_joint = 'b', scale = -2, offset = 0.1}]");
  rig.go_to({0.3, 0.2, 0.4});
  ASSERT_THAT(rig.start(), is_done());
  rig.step(1500);
  EXPECT_THAT(rig.follower().joint_position, is_near({0, -0.3}));
}

TEST(Follow, RelativeMotionAndANewScaleBeginWhereBothAre) {
  Teleoperation rig("relative = true");
  rig.go_to({0.3, 0, 0});
  ASSERT_THAT(rig.start(), is_done());
  rig.go_to({0.5, 0, 0});
  EXPECT_THAT(rig.tell_follower(command::SetControllerParameter{"copy", "scale", 0.5}), is_done());
  rig.step(100);
  EXPECT_THAT(rig.follower().joint_position, is_near({0, 0.2}));
  rig.go_to({0.7, 0, 0});
  rig.step(10);
  EXPECT_THAT(rig.follower().joint_position, is_near({0, 0.3}));
}

TEST(Follow, ASlowLeaderIsFollowedSmoothlyThroughAGap) {
  Teleoperation rig;
  rig.plant.stamps = true;
  rig.plant.cycles_per_sample = 20;
  ASSERT_THAT(rig.start(), is_done());
  rig.set_mode(CommandMode::jog);
  ASSERT_THAT(rig.call(command::JogJoint{{0.2, 0, 0}, 2}), is_done());
  rig.step(1000);
  for (int cycle = 0; cycle < 500; ++cycle, rig.step())
    ASSERT_NEAR(rig.follower().joint_velocity[1], 0.2, 0.02);

  rig.step(1000);
  rig.plant.in_gap = true;
  rig.step(400);
  EXPECT_EQ(rig.follower().controller, 0);
}

TEST(Follow, ALeaderThatGoesOfflineEndsItForGood) {
  Teleoperation rig;
  ASSERT_THAT(rig.start(), is_done());
  rig.set_mode(CommandMode::jog);
  ASSERT_THAT(rig.call(command::JogJoint{{0.5, 0, 0}, 2}), is_done());
  rig.step(300);
  rig.plant.status = Status::offline;
  rig.step(60);
  EXPECT_THAT(rig.follower().joint_velocity, Each(0));
  EXPECT_EQ(rig.engine().problems(1).at(0).reason,
            "robot 'robot', which the controller reads, is offline");
  EXPECT_THAT(rig.start(), is_refused(Cause::not_ready, "is offline"));

  rig.plant.status = Status::ok;
  rig.step(10);
  EXPECT_EQ(rig.follower().command_mode, CommandMode::halt);
}

}  // namespace
}  // namespace tactus::core
