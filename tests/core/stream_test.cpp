// Streams as clients send them: slower than the loop, and not on time.
#include <cmath>
#include <random>

#include "rig.hpp"

namespace tactus::core {
namespace {

using namespace command;

struct Client {
  double rate_hz;
  bool by_clock = false;  // it samples at the moment of sending, rather than on its grid
};

/// Streams the first joint of a six-joint arm for that long, and gives its position in each cycle.
Numbers play(Rig& rig, const Client& client, const std::function<double(double)>& curve,
             double streaming_s, double watching_s = 0) {
  std::minstd_rand random(1);
  std::uniform_real_distribution<double> lateness(0, std::min(0.002, 0.5 / client.rate_hz));
  rig.set_mode(CommandMode::position_command);
  Numbers positions;
  int sample = 0;
  double due_s = lateness(random);
  const auto cycles = static_cast<int>((streaming_s + watching_s) * 1000);
  for (int cycle = 0; cycle < cycles; ++cycle) {
    while (due_s <= cycle * 0.001 && due_s < streaming_s) {
      rig.stream_position(
          {curve(client.by_clock ? due_s : sample / client.rate_hz), 0, 0, 0, 0, 0});
      due_s = ++sample / client.rate_hz + lateness(random);
    }
    rig.step();
    positions.push_back(rig.plant.position[0]);
  }
  return positions;
}

double slow_sine(double time_s) { return 0.5 * (1 - std::cos(pi * time_s)); }

/// Over one period of slow_sine, from 0.6 s on.
struct SineFit {
  explicit SineFit(const Numbers& positions) {
    double cosine = 0;
    double sine = 0;
    double squares = 0;
    for (std::size_t cycle = 600; cycle < 2600; ++cycle) {
      cosine -= std::cos(pi * static_cast<double>(cycle) / 1000) * positions.at(cycle) / 1000;
      sine -= std::sin(pi * static_cast<double>(cycle) / 1000) * positions[cycle] / 1000;
      squares +=
          std::pow((positions[cycle] - 2 * positions[cycle - 1] + positions[cycle - 2]) * 1e6, 2);
    }
    lag_s = std::atan2(sine, cosine) / pi;
    amplitude = std::hypot(cosine, sine);
    roughness = std::sqrt(squares / 2000) / (0.5 * pi * pi / std::sqrt(2));
  }

  double lag_s;
  double amplitude;
  double roughness;  // RMS acceleration, over the sine's own
};

class SlowStreams : public testing::TestWithParam<double> {};
INSTANTIATE_TEST_SUITE_P(AtHertz, SlowStreams, testing::Values(10, 30, 60, 100, 125, 250, 500));

TEST_P(SlowStreams, ASineIsSmoothAndNotFarBehind) {
  for (const bool by_clock : {false, true}) {
    Rig rig(six_joint_arm());
    const SineFit fit(play(rig, {GetParam(), by_clock}, slow_sine, 2.6));
    EXPECT_LT(fit.roughness, 1.5);
    EXPECT_LT(fit.lag_s, 2 / GetParam() + 0.03);
    EXPECT_NEAR(fit.amplitude, 0.5, 0.01);
  }
}

TEST_P(SlowStreams, ARampThatStopsDeadIsNeverPassed) {
  for (const double jerk : {0, 500}) {
    for (const double speed : {0.3, 1.5, 2.9}) {
      Rig rig(with_jerk(six_joint_arm(), jerk));
      const auto ramp = [&](double time_s) { return speed * std::min(time_s, 0.4); };
      const Numbers positions = play(rig, {GetParam()}, ramp, 0.9);
      EXPECT_LE(std::ranges::max(positions), ramp(1) + 1e-9) << speed;
      EXPECT_TRUE(
          std::ranges::is_sorted(positions, [](double a, double b) { return a < b - 1e-9; }));
      EXPECT_NEAR(positions.back(), ramp(1), 1e-9);
    }
  }
}

TEST_P(SlowStreams, OneThatFallsSilentAtSpeedEndsAtItsLastTarget) {
  Rig rig(six_joint_arm());
  double last = 0;
  const Numbers positions =
      play(rig, {GetParam()}, [&](double time_s) { return last = slow_sine(time_s); }, 0.5, 0.4);
  const double trusted_s = GetParam() > 110 ? 0.008 : 0;
  EXPECT_LE(std::ranges::max(positions), last + 1e-9 + trusted_s * pi / 2);
  EXPECT_NEAR(positions.back(), last, 1e-9);
}

TEST_P(SlowStreams, OneThatIsHeldAtALowOrAHighSpeedIsNeverPassed) {
  for (const double speed : {0.9, 2.5}) {
    Rig rig(six_joint_arm());
    const auto eased = [&](double t) {
      return speed * (t < 0.4 ? t * t / 0.8 : std::min(t, 0.7) - 0.2);
    };
    EXPECT_LE(std::ranges::max(play(rig, {GetParam()}, eased, 1.1)), eased(1) + 1e-9) << speed;
  }
}

TEST(Streams, WhenOneEndsNoJointWaitsForAnotherAndPassesItsTarget) {
  Rig rig(six_joint_arm());
  rig.set_mode(CommandMode::position_command);
  rig.stream_position({2.5, 0.56, 0, 0, 0, 0});
  rig.step(600);
  EXPECT_TRUE(rig.at_rest());
  EXPECT_LE(rig.plant.position[1], 0.56 + 1e-9);
}

TEST(Streams, OneJustUnderTheLoopsRateIsSmoothToo) {
  Rig rig(six_joint_arm());
  const SineFit fit(play(rig, {900}, [](double time_s) { return slow_sine(time_s) / 10; }, 2.6));
  EXPECT_LT(fit.roughness * 10, 1.5);
}

TEST(Streams, OneAtTheLoopsRateCatchesUpAfterALostSample) {
  for (const double jerk : {0, 500}) {
    Rig rig(with_jerk(six_joint_arm(), jerk));
    rig.set_mode(CommandMode::position_command);
    const auto at = [](int cycle) { return std::pow(slow_sine(cycle * 0.0005), 2); };
    for (int cycle = 1; cycle < 1800; ++cycle) {
      if (cycle != 500) rig.stream_position({at(cycle), at(cycle) * at(cycle), 0, 0, 0, 0});
      rig.step();
      if (cycle > 1600) {
        ASSERT_NEAR(rig.plant.position[0], at(cycle), jerk > 0 ? 1e-4 : 1e-12);
      }
    }
  }
}

TEST(Streams, WithoutSmoothingEachSampleIsChasedAtTheLimits) {
  Rig rig(six_joint_arm(), "stream_smoothing = false");
  const SineFit fit(play(rig, {100}, slow_sine, 2.6));
  EXPECT_GT(fit.roughness, 5);
  EXPECT_LT(fit.lag_s, 0.042);
}

TEST(Streams, ALegalOnePassesAJerkLimitUnchanged) {
  const auto bump = [](int cycle) { return 0.2 * std::pow(std::sin(cycle * 0.003), 4); };
  for (const CommandMode mode : {CommandMode::position_command, CommandMode::velocity_command}) {
    Rig rig(with_jerk(test_arm(), 100));
    rig.set_mode(mode);
    for (int cycle = 1; cycle < 1000; ++cycle) {
      const bool by_position = mode == CommandMode::position_command;
      by_position ? rig.stream_position({bump(cycle), 0, 0})
                  : rig.stream_velocity({bump(cycle), 0, 0});
      rig.step();
      ASSERT_NEAR(by_position ? rig.plant.position[0] : rig.plant.velocity[0], bump(cycle), 1e-9);
    }
  }
}

TEST(Streams, ABaseKeepsItsArcWhileItIsLimitedAndWhileItStops) {
  Description base = test_base(false);
  base.shared_limits = {{"left wheel", {1, -0.2}, 1}, {"right wheel", {1, 0.2}, 1}};
  Rig rig(base);
  rig.set_mode(CommandMode::velocity_command);
  for (int cycle = 0; cycle < 1400; ++cycle) {
    if (cycle < 600) rig.stream_velocity({3, 1.5});
    rig.step();
    ASSERT_NEAR(rig.plant.velocity[0], 2 * rig.plant.velocity[1], 1e-9);
    if (cycle == 600) {
      EXPECT_NEAR(rig.plant.velocity[0] + 0.2 * rig.plant.velocity[1], 1, 1e-6);
    }
  }
  EXPECT_TRUE(rig.at_rest());
}

TEST(Streams, TheSpeedOverrideSlowsAndHoldsBothKinds) {
  for (const CommandMode mode : {CommandMode::position_command, CommandMode::velocity_command}) {
    Rig rig;
    rig.set_mode(mode);
    for (const double ratio : {1.0, 0.3, 0.0}) {
      rig.submit(SetSpeedOverride{ratio});
      for (int cycle = 0; cycle < 150; ++cycle, rig.step()) {
        mode == CommandMode::position_command ? rig.stream_position({1, 0.5, 0})
                                              : rig.stream_velocity({1, 0, 0});
      }
      EXPECT_NEAR(rig.plant.velocity[0], ratio, 1e-9);
      EXPECT_LE(rig.plant.velocity[1], ratio == 1 ? 1 : ratio / 2) << "the other keeps in step";
    }
  }
}

TEST(Streams, ATrackingErrorHaltsTheRobotUntilAClientActs) {
  Rig rig;
  rig.plant.obstacle = 0.1;
  rig.set_mode(CommandMode::position_command);
  for (int cycle = 0; cycle < 1500; cycle += 10, rig.step(10)) {
    if (cycle == 900) rig.plant.obstacle = 9;
    rig.stream_position({cycle * 0.0006, 0, 0});
  }
  EXPECT_EQ(rig.plant.position[0], 0.1);
  EXPECT_EQ(rig.state().command_mode, CommandMode::halt);
  EXPECT_THAT(rig.problems(), HasSubstr("motion_failed: tracking error: joint 'a'"));
  rig.call(ResetErrors{});
  EXPECT_EQ(rig.problems(), "");
}

}  // namespace
}  // namespace tactus::core
