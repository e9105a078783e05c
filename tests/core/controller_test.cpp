// A controller's life in the loop, with positions and velocities.
#include "rig.hpp"

namespace tactus::core {
namespace {

const std::string with_law = "[controllers.law]\nplugin = 'law'\nrobot = 'robot'\n";
const command::StartController start_law{"law"};

Law constant_law(Output output, double value) {
  return {.output = output, .update = [value](ControlStep& step) { step.output[0] = value; }};
}

/// On the way to the end of the first joint's range, at 0.5 rad/s.
void run_at_speed(Rig& rig) {
  ASSERT_THAT(rig.call(start_law), is_done());
  rig.step(200);
  ASSERT_EQ(rig.plant.velocity[0], 0.5);
}

void expect_ended(Rig& rig, const char* problem) {
  rig.step_until([&] { return rig.state().controller == no_index; });
  rig.step(51);
  EXPECT_TRUE(rig.at_rest());
  EXPECT_EQ(rig.state().command_mode, CommandMode::halt);
  EXPECT_THAT(rig.problems(), HasSubstr(problem));
}

TEST(Controller, OwnsTheRobotUnderAStandardModeAndOutlivesTheClientThatStartedIt) {
  Rig rig(test_arm(), with_law, constant_law(Output::velocity, 0.5));
  rig.step(10);
  EXPECT_THAT(rig.position(), Each(0));
  run_at_speed(rig);
  EXPECT_EQ(rig.state().controller, 0);
  EXPECT_EQ(rig.state().command_mode, CommandMode::velocity_command);

  rig.stream_velocity({-1, 0, 0});
  EXPECT_THAT(rig.call(command::SetMode{CommandMode::jog}), is_refused(Cause::wrong_mode));
  EXPECT_THAT(rig.problems(), HasSubstr("another client is moving the robot: controller \"law\""));
  rig.engine().close_client(rig.client);
  rig.step(500);
  EXPECT_EQ(rig.plant.velocity[0], 0.5);
}

TEST(Controller, AnyStopTakesTheRobotBackForGood) {
  for (const Command& stop :
       std::vector<Command>{command::Halt{}, command::Disable{}, command::EmergencyStop{}}) {
    Rig rig(test_arm(), with_law, constant_law(Output::velocity, 0.5));
    run_at_speed(rig);
    EXPECT_THAT(rig.call(stop), is_done());
    EXPECT_EQ(rig.state().controller, no_index);
    EXPECT_THAT(rig.call(command::ResetErrors{}), is_done());
    EXPECT_THAT(rig.call(command::Enable{}), is_done());
    rig.step(300);
    EXPECT_EQ(rig.plant.velocity[0], 0);
    EXPECT_LT(rig.plant.position[0], 0.11);
  }
}

TEST(Controller, StartsOnlyFromHaltAtRestAndOnItsOwnRobot) {
  Rig rig(test_arm(), "[robots.other]\nplugin = 'sim_arm'\n" + with_law);
  EXPECT_THAT(rig.call(command::StartController{"lwa"}),
              is_refused(Cause::invalid_argument, "law"));
  Result elsewhere;
  rig.engine().submit(1, rig.client, start_law, [&](const Result& result) { elsewhere = result; });
  EXPECT_THAT(elsewhere, is_refused(Cause::invalid_argument, "drives robot \"robot\""));

  rig.set_mode(CommandMode::jog);
  ASSERT_THAT(rig.call(command::JogJoint{{1, 0, 0}, 1}), is_done());
  rig.step(200);
  EXPECT_THAT(rig.call(start_law), is_refused(Cause::wrong_mode, "needs command mode halt"));
  ASSERT_THAT(rig.call(command::Halt{}), is_done());
  EXPECT_THAT(rig.call(start_law), is_refused(Cause::wrong_mode, "still moving"));
  rig.step(200);

  const Numbers before = rig.position();
  const auto overtaken = rig.submit(start_law);
  rig.submit(command::Halt{});
  EXPECT_THAT(rig.await(overtaken), is_aborted(Cause::stopped));
  EXPECT_THAT(rig.call(start_law), is_done());
  rig.step(400);
  EXPECT_EQ(rig.position(), before) << "an output that is left alone holds the robot";
  EXPECT_EQ(rig.state().controller, 0);
}

TEST(Controller, AFarFirstPositionIsJoinedAtReducedSpeed) {
  Rig rig(test_arm(), with_law, constant_law(Output::position, 0.8));
  ASSERT_THAT(rig.call(start_law), is_done());
  double fastest = 0;
  rig.step_until([&] {
    fastest = std::max(fastest, rig.plant.velocity[0]);
    return rig.plant.position[0] == 0.8;
  });
  EXPECT_NEAR(fastest, 0.25, 0.02);

  rig.law = constant_law(Output::position, 0);
  rig.step(300);
  EXPECT_EQ(rig.plant.velocity[0], -1) << "once it has caught up, the full limits apply";
}

TEST(Controller, OutputThatIsNotFiniteEndsIt) {
  for (const double bad : {std::nan(""), unlimited}) {
    Rig rig(test_arm(), with_law, constant_law(Output::velocity, 0.5));
    run_at_speed(rig);
    rig.law.update = [bad](ControlStep& step) { step.output[1] = bad; };
    expect_ended(rig, " for joint 'b'");
  }
}

TEST(Controller, ItCanGiveUpAndBeStartedAgain) {
  Rig rig(test_arm(), with_law, constant_law(Output::velocity, 0.5));
  run_at_speed(rig);
  rig.law.update = [](ControlStep& step) { give_up(step, "the bumper is pressed"); };
  expect_ended(rig, "motion_failed: the controller gave up: the bumper is pressed");
  rig.law = constant_law(Output::velocity, 0.5);
  run_at_speed(rig);
  EXPECT_EQ(rig.problems(), "");
}

TEST(Controller, OverrunsEndItUnlessTheyAreShortAndRare) {
  Rig rig(test_arm(), with_law, constant_law(Output::velocity, 0.5));
  run_at_speed(rig);
  for (int pause = 0; pause < 10; ++pause) {
    rig.law.update_takes_ns = 2'000'000;
    rig.step();
    rig.law.update_takes_ns = 0;
    rig.step(50);
  }
  EXPECT_EQ(rig.state().controller, 0);
  rig.law.update_takes_ns = 600'000;
  rig.step(10);
  EXPECT_EQ(rig.state().controller, no_index);
  expect_ended(rig, "a call took 0.6 ms, and its cycle_budget_percent allows 0.5 ms");
}

TEST(Controller, ABlockedRobotEndsIt) {
  Rig rig(test_arm(), with_law, constant_law(Output::position, 0.8));
  rig.plant.obstacle = 0.1;
  ASSERT_THAT(rig.call(start_law), is_done());
  rig.step_until([&] { return rig.state().controller == no_index; });
  EXPECT_THAT(rig.problems(), HasSubstr("tracking error"));
}

TEST(Controller, ReadsSignalsParametersAndTheTcpOfThisCycle) {
  Description arm = test_arm();
  arm.signals = {{"range", ""}};
  std::optional<LiveRobot> robot;
  std::optional<LiveNumbers> range;
  std::optional<LiveNumbers> gain;
  double tcp_y = 0;
  const auto set_up = [&](ControllerSetup& setup) {
    robot = setup.robot();
    range = setup.signal(*robot, "range");
    gain = setup.parameter(Field::number("gain", "").range(0, 2).defaults_to(1));
  };
  const auto update = [&](ControlStep& step) {
    step.output[0] = gain->value() * range->value();
    tcp_y = robot->tcp().position.y;
  };
  Rig rig(arm, "limits.a.velocity = 0.9\n" + with_law, {Output::velocity, set_up, update});
  EXPECT_EQ(robot->description().joints[0].velocity, 0.9);
  ASSERT_THAT(rig.call(start_law), is_done());
  EXPECT_EQ(range->time_ns(), 0);

  rig.plant.host->publish_signal("range", {0.2});
  rig.step(100);
  EXPECT_EQ(rig.plant.velocity[0], 0.2);
  EXPECT_GT(tcp_y, 0);
  EXPECT_EQ(tcp_y, rig.state().kin_chain_tcp[0].position.y);

  EXPECT_THAT(rig.call(command::SetControllerParameter{"law", "gain", 3}),
              is_refused(Cause::invalid_argument, "0 to 2"));
  EXPECT_THAT(rig.call(command::SetControllerParameter{"law", "gain", 2}), is_done());
  rig.step(100);
  EXPECT_EQ(rig.plant.velocity[0], 0.4);
  EXPECT_EQ(rig.engine().controller_parameter(0, 0), Value(2));
}

TEST(Controller, WhatItAsksForWronglyIsAnErrorInTheConfig) {
  const auto error_of = [](Law law) -> std::string {
    try {
      const Rig rig(test_arm(), with_law, std::move(law));
    } catch (const ConfigError& error) {
      return error.what();
    }
    return "none";
  };
  EXPECT_THAT(error_of({.set_up = [](ControllerSetup& setup) { setup.robot("robto"); }}),
              HasSubstr("there is no robot \"robto\""));
  EXPECT_THAT(
      error_of({.set_up = [](ControllerSetup& setup) { setup.signal(setup.robot(), "x"); }}),
      HasSubstr("there is no signal \"x\""));
  EXPECT_THAT(error_of({.set_up =
                            [](ControllerSetup& setup) {
                              setup.parameter(Field::text("t", "").defaults_to("a"));
                            }}),
              HasSubstr("numbers of a fixed length"));
  EXPECT_THAT(error_of({.output = Output::effort}),
              HasSubstr("gives effort, which robot \"robot\" (plugin plant) does not take"));
}

}  // namespace
}  // namespace tactus::core
