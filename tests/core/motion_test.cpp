// Streams, jogs and homing, on each kind of joint.
#include <cmath>

#include "rig.hpp"

namespace tactus::core {
namespace {

using namespace command;

class OnJoints : public testing::TestWithParam<Takes>, public Rig {
 protected:
  OnJoints() : Rig(test_arm(GetParam())) {}
};

INSTANTIATE_TEST_SUITE_P(That, OnJoints,
                         testing::Values(Takes::position, Takes::velocity, Takes::both));

TEST_P(OnJoints, ALegalVelocityStreamPassesUnchangedInTheSameCycle) {
  set_mode(CommandMode::velocity_command);
  for (int i = 1; i <= 500; ++i) {
    const Numbers velocity{std::sin(i * 0.01), std::min(i * 0.01, 1.0), 0};
    stream_velocity(velocity);
    step();
    ASSERT_THAT(state().joint_velocity_command, is_near(velocity, 0));
  }
  EXPECT_TRUE(has(flag::valid_velocity_command));
}

TEST_P(OnJoints, ALegalPositionStreamPassesUnchangedInTheSameCycle) {
  set_mode(CommandMode::position_command);
  for (int i = 1; i <= 1500; ++i) {
    const Numbers position{0.1 * (1 - std::cos(i * 0.0099)), 0.4 * (std::cos(i * 0.002) - 1), 0};
    stream_position(position);
    step();
    ASSERT_THAT(state().joint_position_command, is_near(position, 0));
  }
}

TEST_P(OnJoints, AFarTargetIsFollowedAtTheLimitsWithoutOvershoot) {
  set_mode(CommandMode::position_command);
  const int cycles = step_until([&] {
    stream_position({0.5, -1e300, 0});
    EXPECT_LE(plant.position[0], 0.5 + 1e-12);
    return plant.setpoint.position[1] == -1;
  });
  EXPECT_NEAR(cycles, 1100, 2);
  EXPECT_THAT(state().joint_position, is_near({0.5, -1, 0}, 1e-4));
}

TEST_P(OnJoints, AVelocityStreamBrakesInTimeForTheEndOfTheRange) {
  set_mode(CommandMode::velocity_command);
  for (int i = 0; i < 1200; ++i) {
    stream_velocity({50, -50, 0});
    step();
    ASSERT_LE(plant.position[0], 1 + 1e-12);
  }
  EXPECT_THAT(state().joint_position, is_near({1, -1, 0}));
}

TEST_P(OnJoints, JogFreespaceGoesStraightAndArrivesTogether) {
  set_mode(CommandMode::jog);
  const Future jog = submit(JogFreespace{{0.8, -0.2, 0}, {0.5, 1, 0}, true});
  const int cycles = step_until([&] {
    EXPECT_NEAR(plant.position[0], -4 * plant.position[1], 1e-9);
    return jog->has_value();
  });
  EXPECT_THAT(**jog, is_done());
  EXPECT_NEAR(cycles, 1670, 3) << "1.6 s at speed, 50 ms to reach it, and a 20 ms ramp";
  EXPECT_THAT(state().joint_position, is_near({0.8, -0.2, 0}));
}

TEST_P(OnJoints, ARetargetedJogTakesOverInMotionAndStillArrivesTogether) {
  set_mode(CommandMode::jog);
  const Future first = submit(JogFreespace{{0.9, 0.9, 0}, {}, true});
  step(300);
  const Future second = submit(JogFreespace{{-0.5, 0.5, 0.1}, {}, true});
  std::array<int, 3> last_moved{};
  for (int cycle = 0; !second->has_value(); ++cycle, step()) {
    for (std::size_t i = 0; i < 3; ++i) {
      if (std::abs(plant.velocity[i]) > 1e-6) last_moved[i] = cycle;
    }
  }
  EXPECT_THAT(**first, is_aborted(Cause::stopped, "newer command"));
  EXPECT_THAT(state().joint_position, is_near({-0.5, 0.5, 0.1}));
  EXPECT_NEAR(last_moved[1], last_moved[0], 2);
  EXPECT_NEAR(last_moved[2], last_moved[0], 2);
}

TEST_P(OnJoints, RepeatingAJogToOneTargetDoesNotOvershootIt) {
  set_mode(CommandMode::jog);
  for (int i = 0; i < 100; ++i) {
    submit(JogFreespace{{0.5, 0.1, 0}});
    step(7);
    ASSERT_LE(plant.position[0], 0.5 + 1e-5);
  }
  EXPECT_THAT(state().joint_position, is_near({0.5, 0.1, 0}));
}

TEST_P(OnJoints, JogJointRunsForItsTimeoutAndThenBrakes) {
  set_mode(CommandMode::jog);
  EXPECT_THAT(call(JogJoint{{0.5, -0.25, 0}, 1, true}), is_done());
  EXPECT_THAT(state().joint_position, is_near({0.495, -0.2475, 0}, 6e-4))
      << "the start is ramped, which costs 10 ms, and the stop is not";
}

TEST_P(OnJoints, JogCartesianMovesTheTcpInAStraightLine) {
  set_mode(CommandMode::jog);
  call(JogFreespace{{0.3, -0.8, 0.7}, {}, true});
  const Pose before = state().kin_chain_tcp[0];
  EXPECT_THAT(call(JogCartesian{{{0, Twist{.linear = {0, 0.05, 0}}}}, 1, true}), is_done());
  const Pose after = state().kin_chain_tcp[0];
  EXPECT_NEAR(after.position.y - before.position.y, 0.0495, 3e-4);
  EXPECT_NEAR(after.position.x, before.position.x, 1e-4);
  EXPECT_NEAR(after.orientation.z, before.orientation.z, 1e-4);
}

TEST_P(OnJoints, JogCartesianIntoASingularityComesToAHalt) {
  set_mode(CommandMode::jog);
  call(JogFreespace{{0.2, -0.4, 0.2}, {}, true});
  call(JogCartesian{{{0, Twist{.linear = {0.1, 0, 0}}}}, 10});
  step(2000);
  EXPECT_NEAR(state().kin_chain_tcp[0].position.x, 0.9, 1e-3);
  EXPECT_THAT(state().joint_velocity, is_near({0, 0, 0}, 0.02));
}

TEST_P(OnJoints, HomingGoesHomeAtReducedSpeed) {
  set_mode(CommandMode::jog);
  call(JogFreespace{{0.25, -0.1, 0}, {}, true});
  set_mode(CommandMode::homing);
  const Future home = submit(Home{});
  EXPECT_GT(step_until([&] { return home->has_value(); }), 1000);
  EXPECT_THAT(state().joint_position, is_near({0, 0, 0}));
}

TEST_P(OnJoints, ABlockedJointAbortsAJog) {
  plant.gain = 0;
  set_mode(CommandMode::jog);
  EXPECT_THAT(call(JogFreespace{{0, 0.9, 0}, {}, true}), is_aborted(Cause::failed, "joint 'b'"));
}

TEST(Streams, AStaleOneBrakesAndTheNextCommandResumes) {
  Rig rig(test_arm(), "stream_timeout_s = 0.2");
  rig.set_mode(CommandMode::velocity_command);
  rig.engine().stream(0, rig.client, {StreamCommand::Kind::velocity, {0.5, 0, 0}, 1000});
  rig.step(200);
  EXPECT_EQ(rig.plant.velocity[0], 0.5);
  rig.step(55);
  EXPECT_TRUE(rig.at_rest());
  EXPECT_FALSE(rig.has(flag::valid_velocity_command));
  rig.stream_velocity({0.5, 0, 0});  // its seqno has started again from 1
  rig.step();
  EXPECT_FALSE(rig.at_rest());
}

TEST(Streams, EachRejectionIsCountedAndExplained) {
  Rig rig;
  rig.step(2000);
  std::uint64_t count = 0;
  const auto expect_rejected = [&](const StreamCommand& command, const char* words) {
    rig.engine().stream(0, rig.client, command);
    rig.step();
    EXPECT_EQ(rig.state().rejected_commands, ++count);
    EXPECT_THAT(rig.problems(), HasSubstr(words));
  };
  const auto velocity = StreamCommand::Kind::velocity;
  expect_rejected({velocity, {0, 0, 0}}, "needs command mode velocity_command");
  rig.set_mode(CommandMode::velocity_command);
  expect_rejected({velocity, {0, 0}}, "has 2 values, expected 3");
  expect_rejected({velocity, {0, std::nan(""), 0}}, "joint 'b' is nan");
  expect_rejected({velocity, {0, 0, 0}, 1, 1400}, "state_seqno 1400");
  expect_rejected({velocity, {0, 0, 0}, 1, 9000}, "state_window_s");
  rig.engine().stream(0, rig.client, {velocity, {0, 0, 0}, 7, 1600});
  expect_rejected({velocity, {0, 0, 0}, 6}, "seqno 6 is below the last accepted, 7");
  EXPECT_EQ(std::ranges::count(rig.notices, Notice::Kind::problem, &Notice::kind), 1)
      << "rate-limited";
}

TEST(Streams, ASlowLoopTakesTheNewestOfManyCommands) {
  Rig rig(test_arm(), "[loop]\nrate_hz = 10");
  rig.set_mode(CommandMode::velocity_command);
  for (int i = 0; i < 300; ++i) rig.stream_velocity({1, 0, 0});
  rig.stream_velocity({0, 0, 0});
  rig.step();
  EXPECT_TRUE(rig.at_rest());
}

TEST(SpeedRatio, ScalesMotionButNeverLiftsALimit) {
  Rig rig;
  EXPECT_THAT(rig.call(SetSpeedRatio{std::nan("")}), is_refused(Cause::invalid_argument));
  rig.call(SetSpeedRatio{0.5});
  rig.set_mode(CommandMode::velocity_command);
  rig.stream_velocity({0.4, 0, 0});
  rig.step(50);
  EXPECT_EQ(rig.plant.velocity[0], 0.2);

  rig.call(SetSpeedRatio{10});
  rig.set_mode(CommandMode::jog);
  rig.call(JogFreespace{{0.9, 0, 0}, {0.5, 0.5, 0.5}});
  rig.step(300);
  EXPECT_NEAR(rig.plant.velocity[0], 1, 1e-6);
}

TEST(Jogs, WrongOnesAreRefusedWithTheirCause) {
  Rig rig;
  rig.set_mode(CommandMode::jog);
  const auto wrong = [](const char* words) { return is_refused(Cause::invalid_argument, words); };
  EXPECT_THAT(rig.call(JogFreespace{{1.5, 0, 0}}), wrong("joint 'a' is 1.5, expected -1 to 1"));
  EXPECT_THAT(rig.call(JogFreespace{{1, 0, 0}, {0, 1, 1}}), wrong("max_velocity is 0"));
  EXPECT_THAT(rig.call(JogFreespace{{1, 0, 0}, {-1, 1, 1}}), wrong("at least 0"));
  EXPECT_THAT(rig.call(JogJoint{{0, 0, -2}, 1}), wrong("joint 'c' is -2"));
  EXPECT_THAT(rig.call(JogJoint{{0, 0, 0}, 0}), wrong("timeout"));
  EXPECT_THAT(rig.call(JogCartesian{{{1, Twist{}}}, 1}), wrong("no chain 1"));
}

TEST(Base, IsChainZeroAndIsJoggedByItsBodyTwist) {
  Description base{.simulated = true};
  base.joints = {Joint::base(BaseAxis::forward, 1, 10, 0), Joint::base(BaseAxis::turn, 2, 10, 0)};
  Rig rig(base);
  rig.set_mode(CommandMode::jog);
  EXPECT_THAT(rig.call(JogCartesian{{{0, Twist{.linear = {0, 1, 0}}}}, 1}),
              is_refused(Cause::invalid_argument, "no 'left' joint"));
  rig.call(JogCartesian{{{0, Twist{{0, 0, 1}, {2, 0, 0}}}}, 1});
  rig.step(200);
  EXPECT_THAT(rig.state().joint_velocity, is_near({1, 0.5})) << "scaled together";
  EXPECT_EQ(rig.state().kin_chain_tcp.size(), 1U);
}

TEST(LateAndInexactJoints, AreBroughtToTheirGoalAndThenLeftAlone) {
  for (const double gain : {0.8, 1.2}) {
    Rig rig(test_arm(Takes::velocity, 0.08));
    rig.plant.gain = gain;
    rig.plant.cycles_per_sample = 50;
    rig.set_mode(CommandMode::jog);
    EXPECT_THAT(rig.call(JogFreespace{{0.7, -0.3, 0}, {0.5, 0.5, 0.5}, true}), is_done());
    rig.step(200);
    EXPECT_THAT(rig.state().joint_position, is_near({0.7, -0.3, 0}, 1.5e-3));
    rig.plant.position[0] += 0.05;
    rig.step(200);
    EXPECT_TRUE(rig.at_rest());
  }
}

TEST(LateAndInexactJoints, StopAtTheEndOfTheirRangeDespiteTheDelay) {
  Rig rig(test_arm(Takes::velocity, 0.1));
  rig.set_mode(CommandMode::jog);
  rig.call(JogJoint{{1, 0, 0}, 2, true});
  EXPECT_NEAR(rig.plant.position[0], 1, 1e-3);
}

TEST(AJointOutsideItsRange, MayOnlyMoveTowardsIt) {
  Rig rig(test_arm(), "limits.a.lower = 0.5");
  rig.set_mode(CommandMode::jog);
  rig.call(JogJoint{{-1, 0, 0}, 0.2, true});
  EXPECT_EQ(rig.plant.position[0], 0);
  rig.call(JogFreespace{{0.6, 0, 0}, {0.2, 1, 1}});
  rig.step(1000);
  EXPECT_NEAR(rig.plant.velocity[0], 0.2, 1e-9);
}

TEST(Rates, MotionWorksAtBothEndsOfTheRange) {
  for (const char* rate : {"1", "20000"}) {
    Rig rig(test_arm(Takes::velocity), std::string("[loop]\nrate_hz = ") + rate);
    rig.set_mode(CommandMode::jog);
    EXPECT_THAT(rig.call(JogFreespace{{0.05, -0.02, 0}, {}, true}), is_done());
    EXPECT_THAT(rig.state().joint_position, is_near({0.05, -0.02, 0}));
  }
}

}  // namespace
}  // namespace tactus::core
