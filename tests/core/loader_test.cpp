#include <cstddef>

#include "core/config/config.hpp"
#include "core/loader/catalog.hpp"
#include "core/loader/description_check.hpp"
#include "rig.hpp"

namespace tactus::core {
namespace {

std::string complaint_about(const std::function<void(Description&)>& spoil) try {
  Description arm = test_arm();
  spoil(arm);
  complete(arm);
  return "none";
} catch (const PluginError& error) {
  return error.what();
}

TEST(Descriptions, WrongOnesAreNamedWithTheirRule) {
  EXPECT_THAT(complaint_about([](auto& arm) { arm.joints.clear(); }),
              HasSubstr("at least one joint"));
  EXPECT_THAT(complaint_about([](auto& arm) { arm.joints.resize(65); }), HasSubstr("limit is 64"));
  EXPECT_THAT(complaint_about([](auto& arm) { arm.joints[1].name = "a"; }), HasSubstr("twice"));
  EXPECT_THAT(complaint_about([](auto& arm) { arm.joints[1].upper = -2; }),
              HasSubstr("\"b\" needs lower below upper"));
  EXPECT_THAT(complaint_about([](auto& arm) { arm.joints[0].acceleration = unlimited; }),
              HasSubstr("finite velocity and acceleration"));
  EXPECT_THAT(complaint_about([](auto& arm) { arm.joints[2].base_axis = BaseAxis::turn; }),
              HasSubstr("come first"));
  EXPECT_THAT(complaint_about([](auto& arm) { arm.chains[0].joints[2] = 3; }),
              HasSubstr("the robot's"));
  EXPECT_THAT(complaint_about([](auto& arm) { arm.chains[0].axes[0] = {}; }),
              HasSubstr("unit vector"));
  EXPECT_THAT(complaint_about(
                  [](auto& arm) { arm.parameters = {Field::integer("p", "").defaults_to("x")}; }),
              HasSubstr("wrong default"));
  EXPECT_THAT(complaint_about([](auto& arm) {
                arm.signals = {{.name = "s", .length = 2, .element_names = {"left", "left"}}};
              }),
              HasSubstr("signal element \"left\" is declared twice"));
}

TEST(Descriptions, AVectorIsRefusedWhicheverOfItsNumbersIsNaN) {
  constexpr double nan = std::numeric_limits<double>::quiet_NaN();
  for (const Vector& bad : {Vector{nan, 0, 0}, Vector{0, nan, 0}, Vector{0, 0, nan}}) {
    EXPECT_THAT(complaint_about([&](auto& arm) { arm.chains[0].offsets[0] = bad; }),
                HasSubstr("an offset that is not finite"));
    EXPECT_THAT(
        complaint_about([&](auto& arm) { arm.links = {{.name = "l", .inertia = {1, bad}}}; }),
        HasSubstr("an inertia that is not finite"));
  }
}

TEST(Plugins, MayNotDeclareAKeyThatIsTheEngines) {
  const auto declaring = [](Plugin plugin, const char* key) {
    plugin.info.settings = {Field::text(key, "")};
    refuse_reserved_settings(plugin);
  };
  const Plugin device{.device = tactus_device_plugin{}};
  const Plugin controller{.controller = tactus_controller_plugin{}};
  EXPECT_THROW(declaring(device, "enable_on_start"), PluginError);
  EXPECT_THROW(declaring(controller, "robot"), PluginError);
  EXPECT_NO_THROW(declaring(device, "robot"));
  EXPECT_NO_THROW(declaring(device, "isolate"));  // newer than the first release
}

TEST(Descriptions, SixtyFourJointsAreAllowed) {
  Description robot{.simulated = true};
  for (std::size_t i = 0; i < max_joints; ++i) {
    robot.joints.push_back({.name = "j" + std::to_string(i), .velocity = 1, .acceleration = 10});
  }
  Rig rig(robot);
  rig.set_mode(CommandMode::jog);
  EXPECT_THAT(rig.call(command::JogFreespace{Numbers(max_joints, 0.01), {}, true}), is_done());
  EXPECT_THAT(rig.state().joint_position, is_near(Numbers(max_joints, 0.01)));
}

TEST(SizedStructs, TheFieldsThatAnOlderPluginLacksReadAsZero) {
  const tactus_joint older{
      .struct_size = offsetof(tactus_joint, effort), .velocity = 2, .effort = 9};
  EXPECT_EQ(detail::copy_sized(&older).velocity, 2);
  EXPECT_EQ(detail::copy_sized(&older).effort, 0);
  const tactus_joint unsized{};
  EXPECT_THROW(detail::copy_sized(&unsized), PluginError);
}

}  // namespace
}  // namespace tactus::core
