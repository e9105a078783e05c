#include <unistd.h>

#include <fstream>

#include "core/programs/bench/charts.hpp"
#include "core/programs/bench/machine.hpp"
#include "rig.hpp"

namespace tactus::core {
namespace {

TEST(MachineSurvey, AdvisesOnlyOnWhatIsWrong) {
  const std::filesystem::path root =
      testing::TempDir() + "tactus-machine-" + std::to_string(getpid());
  const auto write = [&](const char* file, const char* text) {
    std::filesystem::create_directories((root / file).parent_path());
    std::ofstream(root / file) << text;
  };
  write("proc/sys/kernel/version", "#1 SMP PREEMPT_RT Debian\n");
  write("proc/cpuinfo", "processor: 0\nflags: fpu hypervisor\n");
  write("sys/devices/system/cpu/isolated", "1,4-7\n");
  write("sys/devices/system/cpu/cpu5/cpufreq/scaling_governor", "powersave\n");
  const auto advised = [&](const rt::ThreadStatus& loop) {
    std::vector<std::string> topics;
    for (const Finding& finding : survey_machine(loop, root)) {
      if (!finding.advice.empty()) topics.push_back(finding.topic);
    }
    return topics;
  };
  EXPECT_THAT(advised({true, 5}), ElementsAre("governor", "virtualisation"));
  EXPECT_THAT(advised({false, 3, {{"priority", "ask"}}}),
              ElementsAre("isolation", "privileges", "virtualisation"));
  std::filesystem::remove_all(root);
}

TEST(Charts, TheHistogramShowsEveryRowFromTheFirstToTheLastOutlier) {
  const std::string text =
      terminal_histogram({.count = 1001, .buckets = {{0.02, 600}, {0.025, 400}, {0.9, 1}}});
  EXPECT_EQ(std::ranges::count(text, '\n'), 4);
  EXPECT_THAT(text, HasSubstr("30 ns      1000 █"));
  EXPECT_THAT(text, HasSubstr("1 µs         1 █"));
}

}  // namespace
}  // namespace tactus::core
