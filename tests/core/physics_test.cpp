// Controllers on the device mujoco, on the manual clock. The arm is our small one, unless
// TACTUS_TEST_ARM holds the table of another, named `arm`.
#include <random>

#include "rig.hpp"

namespace tactus::core {
namespace {

std::string physical_arm() {
  const char* given = std::getenv("TACTUS_TEST_ARM");
  return given != nullptr ? given : R"(
      [robots.arm]
      plugin = 'mujoco'
      model = '../../config/small_arm.urdf'
      overrides = [{joint = 'joint_2', home = 0.6}, {joint = 'joint_3', home = 0.9}])";
}

class Physics : public Rig {
 public:
  explicit Physics(const std::string& controller, Law its_law = {})
      : Rig(test_arm(), physical_arm() + "\n[controllers.it]\nrobot = 'arm'\n" + controller,
            std::move(its_law)) {
    step(500);
  }

  Result tell(Command command) { return await(submit_to(1, std::move(command))); }
  Result start() { return tell(command::StartController{"it"}); }
  RobotState arm() { return engine().state(1); }
  const std::vector<Joint>& joints() { return engine().robots()[1].description.joints; }
};

TEST(PhysicalArm, FloatsWithoutStiffness) {
  Physics rig("plugin = 'impedance'\nstiffness = 0");
  const Numbers before = rig.arm().joint_position;
  ASSERT_THAT(rig.start(), is_done());
  rig.step(5000);
  EXPECT_EQ(rig.arm().controller, 0);
  EXPECT_GT(std::abs(rig.arm().joint_effort_command.at(1)), 1) << "gravity is at work";
  EXPECT_THAT(rig.arm().joint_position, is_near(before, 0.01));
}

TEST(PhysicalArm, ASteadyPushDeflectsAJointByItsTorqueOverTheStiffness) {
  Physics rig("plugin = 'impedance'\nstiffness = [50, 50, 50, 10, 10, 10]");
  const Numbers before = rig.arm().joint_position;
  ASSERT_THAT(rig.start(), is_done());
  ASSERT_THAT(rig.tell(command::WriteSignal{"external_effort", {0, 5, 0, 0, -1, 0}}), is_done());
  rig.step(5000);
  EXPECT_EQ(rig.arm().controller, 0);
  EXPECT_NEAR(rig.arm().joint_position[1] - before[1], 0.1, 0.005);
  EXPECT_NEAR(rig.arm().joint_position[4] - before[4], -0.1, 0.005);
}

TEST(PhysicalArm, ByDefaultItsSpringsFollowTheirOffsetAndAHaltHoldsIt) {
  Physics rig("plugin = 'impedance'");
  Numbers expected = rig.arm().joint_position;
  ASSERT_THAT(rig.start(), is_done());
  ASSERT_THAT(rig.tell(command::SetControllerParameter{"it", "offset", Numbers(6, 0.02)}),
              is_done());
  rig.step(4000);
  for (double& position : expected) position += 0.02;
  EXPECT_THAT(rig.arm().joint_position, is_near(expected, 0.002));
  ASSERT_THAT(rig.tell(command::Halt{}), is_done());
  rig.step(1000);
  EXPECT_THAT(rig.arm().joint_position, is_near(expected, 0.002));
}

TEST(PhysicalArm, StaysInItsRangeUnderAHostileController) {
  for (unsigned seed = 0; seed < 8; ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    std::mt19937 random(seed);
    // Each joint is mostly pushed one way, so that it gets to the end of its range.
    const auto update = [&](ControlStep& step) {
      const std::size_t joint = random() % 6;
      const double way = ((seed >> (joint % 3)) % 2 == 0) == (random() % 8 != 0) ? 1 : -1;
      if (random() % 10 == 0)
        step.output[joint] += way * std::pow(10.0, static_cast<double>(random() % 9) - 2);
      if (random() % 2000 == 0) step.output[joint] = std::nan("");
    };
    Physics rig("plugin = 'law'",
                {.output = seed < 6 ? Output::effort : Output::position, .update = update});
    Numbers near_ends;
    for (std::size_t i = 0; const Joint& joint : rig.joints())
      near_ends.push_back((seed >> (i++ % 3)) % 2 == 0 ? joint.upper - 0.3 : joint.lower + 0.3);
    ASSERT_THAT(rig.tell(command::SetMode{CommandMode::jog}), is_done());
    ASSERT_THAT(rig.tell(command::JogFreespace{near_ends, {}, true}), is_done());
    ASSERT_THAT(rig.tell(command::Halt{}), is_done());

    double least_room = unlimited;
    for (int cycle = 0; cycle < 5000; ++cycle, rig.step()) {
      const RobotState arm = rig.arm();
      if (cycle % 20 == 0 && arm.controller == no_index)
        rig.submit_to(1, command::StartController{"it"});
      for (std::size_t i = 0; const Joint& joint : rig.joints()) {
        const double position = arm.joint_position[i++];
        least_room = std::min({least_room, joint.upper - position, position - joint.lower});
      }
    }
    // A position controller may hold a joint at its very end, where it settles as at any goal.
    EXPECT_GT(least_room, seed < 6 ? 0 : -rig.joints()[0].tolerance);
    EXPECT_LT(least_room, 0.2);
  }
}

}  // namespace
}  // namespace tactus::core
