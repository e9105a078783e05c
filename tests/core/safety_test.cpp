// Stops, faults, outages and ownership.
#include "rig.hpp"

namespace tactus::core {
namespace {

using namespace command;

/// A rig whose first joint is jogging at full speed.
class Moving : public testing::Test, public Rig {
 protected:
  void SetUp() override {
    set_mode(CommandMode::jog);
    jog = submit(JogJoint{{1, 0, 0}, 60, true});
    step(150);
    ASSERT_EQ(plant.setpoint.velocity[0], 1);
  }

  void expect_to_stay_in_halt() {
    step_until([&] { return at_rest(); });
    const JointArray position = plant.position;
    step(300);
    EXPECT_EQ(plant.position, position);
    EXPECT_EQ(state().command_mode, CommandMode::halt);
    EXPECT_TRUE(has(flag::ready));
  }

  Future jog;
};

TEST(Start, ASimulatedRobotIsReadyAndARealOneWaitsForEnable) {
  EXPECT_TRUE(Rig().has(flag::ready));
  Description real = test_arm();
  real.simulated = false;
  EXPECT_TRUE(Rig(real, "enable_on_start = true").has(flag::ready));

  Rig rig(real);
  EXPECT_EQ(rig.plant.setpoint.drive, Drive::off);
  EXPECT_EQ(rig.state().controller_state, ControllerState::motor_off);
  EXPECT_THAT(rig.call(SetMode{CommandMode::jog}), is_refused(Cause::not_ready, "disabled"));
  EXPECT_THAT(rig.call(Enable{}), is_done());
  EXPECT_EQ(rig.state().command_mode, CommandMode::halt);
  EXPECT_EQ(rig.state().robot_state_flags, flag::enabled | flag::ready | flag::homed);
}

TEST(Modes, ChangeOnlyByWayOfHalt) {
  Rig rig;
  EXPECT_THAT(rig.call(JogJoint{{0, 0, 0}, 1}),
              is_refused(Cause::wrong_mode, "needs command mode jog"));
  EXPECT_THAT(rig.call(SetMode{CommandMode::jog}), is_done());
  EXPECT_THAT(rig.call(SetMode{CommandMode::jog}), is_done());
  EXPECT_THAT(rig.call(SetMode{CommandMode::homing}), is_refused(Cause::wrong_mode, "halt first"));
  EXPECT_THAT(rig.call(SetMode{CommandMode::invalid_state}), is_refused(Cause::invalid_argument));
  EXPECT_THAT(rig.call(SetMode{CommandMode::halt}), is_done());
  EXPECT_THAT(rig.call(SetMode{CommandMode::trajectory}), is_done());
}

TEST_F(Moving, HaltBrakesAtTheLimitFromTheVeryNextCycle) {
  const Future halted = submit(Halt{});
  step();
  EXPECT_THAT(**halted, is_done());
  EXPECT_THAT(**jog, is_aborted(Cause::stopped, "halted"));
  EXPECT_NEAR(plant.setpoint.velocity[0], 0.99, 1e-9);
  EXPECT_EQ(step_until([&] { return at_rest(); }), 99);
  expect_to_stay_in_halt();
}

TEST_F(Moving, DisableBrakesBeforeItSwitchesOff) {
  EXPECT_THAT(call(Disable{}), is_done());
  EXPECT_EQ(state().command_mode, CommandMode::invalid_state);
  EXPECT_EQ(step_until([&] { return plant.setpoint.drive == Drive::off; }), 100);
}

TEST_F(Moving, EmergencyStopIsImmediateAndLatchedUntilReset) {
  submit(EmergencyStop{});
  step();
  EXPECT_EQ(plant.setpoint.drive, Drive::stop);
  EXPECT_THAT(**jog, is_aborted(Cause::stopped, "emergency stop"));
  EXPECT_TRUE(has(flag::estop_software));
  EXPECT_EQ(state().controller_state, ControllerState::emergency_stop);
  call(Enable{});
  EXPECT_THAT(call(SetMode{CommandMode::jog}), is_refused(Cause::not_ready, "emergency stop"));
  EXPECT_THAT(call(ResetErrors{}), is_done());
  EXPECT_EQ(problems(), "");
  expect_to_stay_in_halt();
}

TEST_F(Moving, AnEmergencyStopLastsLongEnoughForASlowDeviceToSeeIt) {
  submit(EmergencyStop{});
  submit(ResetErrors{});
  step();
  EXPECT_EQ(step_until([&] { return plant.setpoint.drive != Drive::stop; }), 100);
}

TEST_F(Moving, AnEmergencyStopWhileDisablingIsHeldToo) {
  call(Disable{});
  call(EmergencyStop{});
  step(200);
  EXPECT_EQ(plant.setpoint.drive, Drive::stop);
}

TEST_F(Moving, ABlockedJointEndsAJogAndIsNotLeftWithAFarTarget) {
  plant.gain = 0;
  EXPECT_THAT(await(jog), is_aborted(Cause::failed, "tracking error: joint 'a'"));
  EXPECT_EQ(plant.setpoint.position[0], plant.position[0]);
}

TEST_F(Moving, MissedCyclesDoNotStretchAJogsTimeout) {
  call(JogJoint{{1, 0, 0}, 0.1});
  skip_time(0.1);
  step();
  EXPECT_LT(plant.setpoint.velocity[0], 1);
}

TEST_F(Moving, AnOutageShowsEvenOnADeviceThatIsOverItsBudget) {
  plant.read_takes_ns = 600'000;
  step(30);
  plant.status = Status::offline;
  step(150);
  EXPECT_EQ(state().robot_state_flags, flag::communication_failure);
}

TEST_F(Moving, AFaultIsLatchedAndCannotBeResetWhileItsCauseRemains) {
  plant.status = Status::fault;
  step();
  EXPECT_EQ(plant.setpoint.drive, Drive::stop);
  EXPECT_EQ(problems(), "fault: the plant says so\n");
  EXPECT_THAT(call(ResetErrors{}), is_refused(Cause::not_ready, "the plant says so"));
  plant.status = Status::ok;
  step(10);
  EXPECT_TRUE(has(flag::error));
  EXPECT_THAT(call(ResetErrors{}), is_done());
  expect_to_stay_in_halt();
}

TEST_F(Moving, OneResetIsEnoughForAFaultThatTheDeviceLatches) {
  plant.status = Status::estop;
  step();
  const Future reset = submit(ResetErrors{});
  step(50);
  EXPECT_TRUE(has(flag::estop_other));
  EXPECT_EQ(plant.setpoint.reset_count, 1U);
  plant.status = Status::ok;
  EXPECT_THAT(await(reset), is_done());
  expect_to_stay_in_halt();
}

TEST_F(Moving, AResetDoesNotReleaseAStopThatTheDeviceMadeAfterIt) {
  for (const int cycles_between : {0, 100}) {
    plant.status = cycles_between == 0 ? Status::ok : Status::fault;
    step(200);
    const Future reset = submit(ResetErrors{});
    step(cycles_between);
    plant.status = Status::estop;
    step(200);
    plant.status = Status::ok;
    EXPECT_THAT(await(reset), is_aborted(Cause::stopped, "a stop came after"));
    step(200);
    EXPECT_TRUE(has(flag::estop));
    EXPECT_THAT(call(ResetErrors{}), is_done());
  }
}

TEST_F(Moving, AStopSaysWhetherItReachedTheRobot) {
  plant.stamps = true;
  EXPECT_EQ(call(Halt{}).value["confirmed"], true);

  plant.in_gap = true;
  Result stop = call(EmergencyStop{});
  EXPECT_THAT(stop, is_result(Outcome::done, Cause::none, "has not confirmed it"));
  EXPECT_EQ(stop.value["confirmed"], false);

  plant.status = Status::offline;
  stop = call(Disable{});
  EXPECT_THAT(stop, is_result(Outcome::done, Cause::none, "offline: the plant says so"));
  EXPECT_EQ(stop.value["confirmed"], false);
}

TEST_F(Moving, AnOutageEndsMotionWhichRestartsFromTheMeasuredPosition) {
  plant.status = Status::offline;
  step();
  EXPECT_EQ(state().robot_state_flags, flag::communication_failure);
  EXPECT_TRUE(state().joint_position.empty());
  EXPECT_THAT(**jog, is_aborted(Cause::stopped, "offline: the plant says so"));
  EXPECT_THAT(call(Enable{}), is_refused(Cause::not_ready));
  plant.position[0] = -0.5;
  plant.status = Status::ok;
  expect_to_stay_in_halt();
  step();
  EXPECT_EQ(plant.setpoint.position[0], -0.5);
}

TEST_F(Moving, FeedbackThatIsNotFiniteIsAFaultAndIsNeverPublished) {
  plant.position[1] = std::nan("");
  step();
  EXPECT_THAT(problems(), HasSubstr("not finite"));
  EXPECT_EQ(plant.setpoint.drive, Drive::stop);
  EXPECT_EQ(state().joint_position[1], 0);
}

TEST_F(Moving, AShortStallCostsTimeAndALongOneHaltsWithoutAJump) {
  double position = plant.setpoint.position[0];
  skip_time(0.1);
  step();
  EXPECT_NEAR(plant.setpoint.position[0] - position, 0.001, 1e-12);

  position = plant.setpoint.position[0];
  skip_time(5);
  step();
  EXPECT_EQ(plant.setpoint.position[0], position);
  EXPECT_THAT(**jog, is_aborted(Cause::stopped, "stalled for 5 s"));
  expect_to_stay_in_halt();
}

TEST_F(Moving, AStopPassesAFullRingAndVoidsAllThatIsInIt) {
  std::vector<Future> queued;
  do {
    queued.push_back(submit(JogJoint{{1, 0, 0}, 60}));
  } while (!queued.back()->has_value());
  EXPECT_THAT(**queued.back(), is_refused(Cause::busy));
  queued.pop_back();

  submit(Halt{}, engine().open_client("somebody else"));
  step();
  EXPECT_LT(plant.setpoint.velocity[0], 1);
  EXPECT_FALSE(queued.back()->has_value()) << "one cycle's work is bounded";
  for (const Future& future : queued) EXPECT_THAT(await(future), is_aborted(Cause::stopped));
  expect_to_stay_in_halt();
}

TEST_F(Moving, CommandsQueuedBeforeAStopDoNotUndoItButLaterOnesWork) {
  const Future early = submit(ResetErrors{});
  submit(EmergencyStop{});
  EXPECT_THAT(await(early), is_aborted(Cause::stopped));
  EXPECT_TRUE(has(flag::estop));

  step(100);
  submit(Halt{});
  submit(ResetErrors{});
  EXPECT_THAT(call(SetMode{CommandMode::trajectory}), is_done());
  step();
  EXPECT_EQ(state().command_mode, CommandMode::trajectory);
}

TEST_F(Moving, MotionBelongsToOneClientUntilItEndsOrTheClientGoes) {
  const ClientId other = engine().open_client("somebody else");
  EXPECT_THAT(call(JogJoint{{-1, 0, 0}, 1}, other), is_refused(Cause::not_owner, "the test"));
  EXPECT_EQ(state().owner, client);
  engine().close_client(client);
  EXPECT_THAT(await(jog), is_aborted(Cause::stopped, "client has gone"));
  EXPECT_EQ(step_until([&] { return at_rest(); }), 99);
  EXPECT_THAT(call(JogJoint{{1, 0, 0}, 1}), is_refused(Cause::stopped, "closed"));
  EXPECT_THAT(call(JogJoint{{-1, 0, 0}, 1}, other), is_done());
}

TEST_F(Moving, AClientsReleaseIsNotLostToAFullRing) {
  const ClientId other = engine().open_client("somebody else");
  while (!submit(Enable{}, other)->has_value()) {
  }
  engine().close_client(client);
  EXPECT_THAT(await(jog), is_aborted(Cause::stopped, "client has gone"));
}

TEST_F(Moving, AHungFrontendLosesItsStatesButNoResultAndCanStillStop) {
  frontend_hangs = true;
  const std::uint64_t seen = states_seen;
  step(1200);
  const Future halted = submit(Halt{});
  step(200);
  EXPECT_TRUE(at_rest());
  frontend_hangs = false;
  step();
  EXPECT_THAT(**halted, is_done());
  EXPECT_THAT(**jog, is_aborted(Cause::stopped));
  EXPECT_EQ(states_seen - seen, 1000U);
  EXPECT_EQ(engine().statistics().lost_cycles, 401U);
}

TEST_F(Moving, WhatIsUnansweredAtExitIsAborted) {
  assembly().frontends.front()->stop();
  EXPECT_THAT(**jog, is_aborted(Cause::stopped, "engine is stopping"));
}

TEST_F(Moving, ADeviceThatKeepsOverrunningItsBudgetIsFaultedAndCalledRarely) {
  for (int i = 0; i < 50; ++i) {
    plant.read_takes_ns = i % 10 == 0 ? 600'000 : 0;
    step();
  }
  EXPECT_TRUE(has(flag::ready));
  EXPECT_EQ(engine().statistics().devices[0].overruns, 5U);
  EXPECT_EQ(engine().statistics().devices[0].read.max_us, 600);

  plant.read_takes_ns = 600'000;
  step(26);
  EXPECT_THAT(problems(), HasSubstr("cycle_budget_percent"));
  EXPECT_EQ(plant.setpoint.drive, Drive::stop);
  const std::size_t reads = plant.reads;
  step(1000);
  EXPECT_EQ(plant.reads - reads, 10U);

  plant.read_takes_ns = 0;
  EXPECT_THAT(call(ResetErrors{}), is_done());
  expect_to_stay_in_halt();
}

TEST(Overruns, RareOnesAreWeighedByTheirLength) {
  const auto is_faulted_by = [](std::int64_t blocking_ns, int every, int times) {
    Rig rig;
    for (; times > 0; --times) {
      rig.plant.read_takes_ns = blocking_ns;
      rig.step();
      rig.plant.read_takes_ns = 0;
      rig.step(every - 1);
    }
    return rig.problems().find("isolate = true") != std::string::npos;
  };
  EXPECT_TRUE(is_faulted_by(20'000'000, 10, 14));
  EXPECT_TRUE(is_faulted_by(20'000'000, 100, 20));
  EXPECT_FALSE(is_faulted_by(900'000, 10, 200));
  EXPECT_FALSE(is_faulted_by(20'000'000, 400, 15));
  EXPECT_FALSE(is_faulted_by(200'000'000, 10, 3)) << "pauses of the whole machine";
}

TEST_F(Moving, ReducedSpeedAppliesOnlyFromRestAndThenToEverything) {
  const SetOperationalMode reduce{OperationalMode::manual_reduced_speed};
  EXPECT_THAT(call(reduce), is_refused(Cause::wrong_mode, "still moving"));
  set_mode(CommandMode::velocity_command);
  step_until([&] { return at_rest(); });
  EXPECT_THAT(call(reduce), is_done());
  stream_velocity({1, 1, 1});
  step(200);
  EXPECT_THAT(state().joint_velocity_command, Each(0.25));
  set_mode(CommandMode::jog);
  EXPECT_THAT(call(JogJoint{{0.3, 0, 0}, 1}), is_refused(Cause::invalid_argument, "limit is 0.25"));
}

}  // namespace
}  // namespace tactus::core
