// The cycle with plugins from shared libraries. CI also runs these under RealtimeSanitizer.
#include "core/programs/bench/workload.hpp"
#include "rig.hpp"

namespace tactus::core {
namespace {

TEST(LoadedPlugin, TheSimulatedArmReadsBackWhatWasWrittenACycleEarlier) {
  Rig rig(test_arm(), "[robots.arm]\nplugin = 'sim_arm'");
  Engine& engine = rig.engine();
  engine.submit(1, rig.client, command::SetMode{CommandMode::trajectory}, {});
  engine.submit(
      1, rig.client,
      command::QueueTrajectory{{}, lap_from(Numbers(6), engine.robots()[1].description.joints)},
      {});
  for (int cycle = 0; cycle < 500; ++cycle) {
    const Numbers written = engine.state(1).joint_position_command;
    rig.step();
    ASSERT_EQ(engine.state(1).joint_position, written);
  }
  EXPECT_THAT(engine.state(1).joint_position, Each(testing::Gt(0.01)));
}

#if defined(__has_feature)
#if __has_feature(realtime_sanitizer)
TEST(LoadedPluginDeathTest, TheSanitizerStopsAPluginThatAllocates) {
  const std::string plugin = program_directory() / "engine_plugins/unruly.so";
  EXPECT_DEATH(Rig(test_arm(), "[robots.bad]\nhabit = 'allocate'\nplugin = '" + plugin + "'"),
               "RealtimeSanitizer: unsafe-library-call");
}
#endif
#endif

}  // namespace
}  // namespace tactus::core
