// A controller that gives effort, and one that gives anything at all.
#include <random>

#include "rig.hpp"

namespace tactus::core {
namespace {

const std::string with_pusher = "[controllers.pusher]\nplugin = 'law'\nrobot = 'robot'\n";
const command::StartController start_pusher{"pusher"};

Law pushing_with(double effort) {
  return {.output = Output::effort,
          .update = [effort](ControlStep& step) { step.output[0] = effort; }};
}

void run_until_it_ends(Rig& rig) {
  ASSERT_THAT(rig.call(start_pusher), is_done());
  rig.step_until([&] { return rig.state().controller == no_index && rig.at_rest(); });
  EXPECT_FALSE(rig.plant.setpoint.by_effort);
  EXPECT_THAT(rig.state().joint_effort_command, testing::IsEmpty());
}

TEST(Effort, IsClampedToItsLimitAndItsRate) {
  Rig rig(with_effort(test_arm()), "limits.a = {effort = 2, effort_rate = 500}\n" + with_pusher,
          pushing_with(1e9));
  ASSERT_THAT(rig.call(start_pusher), is_done());
  Numbers efforts;
  for (; efforts.size() < 6; rig.step()) efforts.push_back(rig.plant.setpoint.effort[0]);
  EXPECT_THAT(efforts, is_near({0.5, 1, 1.5, 2, 2, 2}));
  EXPECT_THAT(rig.state().joint_effort_command, ElementsAre(2, 0, 0));
  EXPECT_EQ(rig.state().command_mode, CommandMode::position_command);
}

TEST(Effort, NearingTheVelocityLimitEndsItAndTheRobotIsHeld) {
  Rig rig(with_effort(test_arm()), with_pusher, pushing_with(10));
  run_until_it_ends(rig);
  EXPECT_THAT(rig.problems(), HasSubstr("joint 'a' neared its velocity limit of 1 rad/s"));
  const Numbers held = rig.position();
  rig.step(500);
  EXPECT_EQ(rig.position(), held);
  EXPECT_NEAR(held[0], 0.08, 0.01) << "it brakes from the speed that it had";
}

TEST(Effort, NearingTheEndOfTheRangeEndsIt) {
  for (const double effort : {0.3, -0.01}) {
    Rig rig(with_effort(test_arm()), with_pusher, pushing_with(effort));
    run_until_it_ends(rig);
    EXPECT_THAT(rig.problems(), HasSubstr("joint 'a' neared the end of its range"));
    EXPECT_NEAR(std::abs(rig.plant.position[0]), 0.96, 0.025);
  }
}

TEST(Effort, AJointThatStartsAtItsEndMayMoveInButNotOut) {
  Rig rig(with_effort(test_arm()), with_pusher, pushing_with(-0.1));
  rig.go_to({1, 0, 0}, CommandMode::halt);
  ASSERT_THAT(rig.call(start_pusher), is_done());
  rig.step(1000);
  EXPECT_EQ(rig.state().controller, 0);

  rig.go_to({0.995, 0, 0}, CommandMode::halt);
  rig.law = pushing_with(0.1);
  run_until_it_ends(rig);
  EXPECT_LE(rig.plant.position[0], 0.995 + Joint{}.tolerance);
}

TEST(Effort, LateFeedbackOrASpeedOverrideEndsIt) {
  Rig rig(with_effort(test_arm()), with_pusher, pushing_with(0));
  rig.plant.stamps = true;
  ASSERT_THAT(rig.call(start_pusher), is_done());
  rig.plant.in_gap = true;
  rig.step(60);
  EXPECT_THAT(rig.problems(), HasSubstr("no new measurement"));

  rig.plant.in_gap = false;
  ASSERT_THAT(rig.call(start_pusher), is_done());
  ASSERT_THAT(rig.call(command::SetSpeedOverride{0.5}), is_done());
  EXPECT_EQ(rig.state().controller, no_index);
  EXPECT_THAT(rig.call(start_pusher), is_refused(Cause::wrong_mode, "speed override of 1"));
}

TEST(Effort, RestartingItGainsNoGroundPastTheEnd) {
  Rig rig(with_effort(test_arm()), with_pusher, pushing_with(0.1));
  rig.go_to({0.995, 0, 0}, CommandMode::halt);
  rig.plant.obstacle = 2;  // past the end, the set-point stands still while its velocity falls
  for (int attempt = 0; attempt < 20; ++attempt) run_until_it_ends(rig);
  EXPECT_NEAR(rig.plant.position[0], 1, Joint{}.tolerance + 1e-6);
}

TEST(Effort, AfterAShortStallTheRobotIsHeldWhereItHasGot) {
  Rig rig(with_effort(test_arm()), with_pusher, pushing_with(0));
  ASSERT_THAT(rig.call(start_pusher), is_done());
  rig.plant.obstacle = 2;  // lets the set-point jump
  rig.plant.position[0] = 0.3;
  rig.skip_time(0.06);
  rig.step(5);
  EXPECT_EQ(rig.state().controller, no_index);
  EXPECT_EQ(rig.plant.setpoint.position[0], 0.3);
}

TEST(Effort, ALowerLimitLowersTheRateToo) {
  Rig rig(with_effort(test_arm()), "limits.a.effort = 2\n" + with_pusher, pushing_with(10));
  ASSERT_THAT(rig.call(start_pusher), is_done());
  EXPECT_NEAR(rig.plant.setpoint.effort[0], 0.2, 1e-12);
}

TEST(Effort, AnEmergencyStopSendsNone) {
  Rig rig(with_effort(test_arm()), with_pusher, pushing_with(1));
  ASSERT_THAT(rig.call(start_pusher), is_done());
  rig.submit(command::EmergencyStop{});
  rig.step();
  EXPECT_EQ(rig.plant.setpoint.drive, Drive::stop);
  EXPECT_FALSE(rig.plant.setpoint.by_effort);
}

// On this rig RealtimeSanitizer watches it too.
TEST(Impedance, PullsBackAndDoesNotSnapWhenItIsStiffened) {
  Description arm = with_effort(test_arm());
  arm.chains[0].inertias.assign(3, {.mass_kg = 1, .izz = 1});
  Rig rig(arm,
          "[controllers.spring]\nplugin = 'impedance'\nrobot = 'robot'\nstiffness = [2, 0, "
          "0]\ndamping = 0");
  ASSERT_THAT(rig.call(command::StartController{"spring"}), is_done());
  rig.plant.position = {0.1, 0.5};
  rig.step(3);
  EXPECT_THAT(rig.state().joint_effort_command, is_near({-0.2, 0, 0}, 1e-4));
  ASSERT_THAT(rig.call(command::SetControllerParameter{"spring", "stiffness", Numbers(3, 10)}),
              is_done());
  rig.step(3);
  EXPECT_THAT(rig.state().joint_effort_command, is_near({-0.2, 0, 0}, 1e-3));
}

TEST(HostileController, NeverTakesAJointOutOfItsRangeOrPastItsSpeed) {
  for (unsigned seed = 0; seed < 6; ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    std::mt19937 random(seed);
    const auto update = [&](ControlStep& step) {
      constexpr std::array values{1e300, -1e300, 10.0, -10.0, 0.99, -0.99, 0.3, -0.3, 0.0};
      if (random() % 40 == 0) step.output[random() % 3] = values.at(random() % values.size());
      if (random() % 3000 == 0) step.output[0] = std::nan("");
      step.repeats = random() % 500 == 0 ? 1 : 0;
    };
    const Description arm = with_effort(test_arm(Takes::both, seed < 3 ? 0 : 0.004));
    Rig rig(arm, with_pusher, {.output = static_cast<Output>(seed % 3), .update = update});
    rig.go_to({0.95, -0.95, 0}, CommandMode::halt);
    double farthest = 0;
    double fastest = 0;
    for (int cycle = 0; cycle < 4000; ++cycle, rig.step()) {
      if (cycle % 50 == 0 && rig.state().controller == no_index) rig.submit(start_pusher);
      for (std::size_t i = 0; i < 3; ++i) {
        farthest = std::max(farthest, std::abs(rig.plant.position[i]));
        fastest = std::max(fastest, std::abs(rig.plant.velocity[i]));
      }
    }
    EXPECT_LE(farthest, 1);
    EXPECT_THAT(fastest, testing::AllOf(testing::Gt(0.2), testing::Le(1 + 1e-9)));
  }
}

}  // namespace
}  // namespace tactus::core
