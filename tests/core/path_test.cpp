// A motion is a path and a clock: stops, the speed override and jerk.
#include <cmath>

#include "rig.hpp"

namespace tactus::core {
namespace {

using namespace command;

/// Two joints draw a circle at 80% of their speed limit.
std::vector<Waypoint> circle() {
  return sampled(
      [](double time_s) {
        const double angle = 4 * (time_s < 0.5   ? time_s * time_s
                                  : time_s < 1.5 ? time_s - 0.25
                                                 : 1.5 - std::pow(2 - time_s, 2));
        return Numbers{0.6 * std::sin(angle), 0.6 * (1 - std::cos(angle)), 0, 0, 0, 0};
      },
      2, 100);
}

/// The parameter is the jerk limit, or zero for none.
class Paths : public testing::TestWithParam<double>, public Rig {
 protected:
  Paths() : Rig(with_jerk(six_joint_arm(), GetParam())) {}

  Trace whole_circle() {
    go_to(Numbers(6), CommandMode::trajectory);
    Trace path = trace_until(queue(circle()));
    go_to(Numbers(6), CommandMode::trajectory);
    return path;
  }

  Trace trace_stop() {
    return trace_until([&] { return at_rest(); });
  }
  /// In cycles, from the first joint's full speed.
  static double quickest_stop() { return 150 + (GetParam() > 0 ? 20'000 / GetParam() : 0); }
};

INSTANTIATE_TEST_SUITE_P(WithJerk, Paths, testing::Values(0, 500));

TEST_P(Paths, EveryKindOfStopBrakesAlongATrajectory) {
  const Trace path = whole_circle();
  const std::vector<std::function<void(TrajectoryId)>> stops{
      [&](TrajectoryId) { submit(Halt{}); }, [&](TrajectoryId id) { submit(CancelTrajectory{id}); },
      [&](TrajectoryId) { submit(SetSpeedOverride{0}); }, [&](TrajectoryId) { submit(Disable{}); },
      [&](TrajectoryId) {
        engine().close_client(std::exchange(client, engine().open_client("another")));
      }};
  for (int cycles = 300; const auto& stop : stops) {
    queue(circle());
    step(cycles += 230);
    stop(state().trajectory_id);
    const Trace braking = trace_stop();
    EXPECT_GT(braking.size(), 50U);
    EXPECT_LT(distance_from(path, braking), 2e-5) << "after " << cycles;
    call(Halt{});
    step(5);
    call(Enable{});
    call(SetSpeedOverride{1});
    go_to(Numbers(6), CommandMode::trajectory);
  }
}

TEST(Stops, OneThatWouldTakeTooLongOnThePathIsTheQuickest) {
  // A tight weave uses all of the second joint's acceleration, and the first has much speed to
  // lose.
  Description arm = test_arm();
  arm.joints[0].acceleration = 100;
  Rig rig(arm);
  rig.set_mode(CommandMode::trajectory);
  rig.queue(sampled([](double t) { return Numbers{0.9 * t, 0.001 * (1 - std::cos(99 * t)), 0}; }, 1,
                    1000));
  for (int round = 0;
       rig.step(), rig.plant.position[0] < 0.3 || std::abs(rig.plant.velocity[1]) < 0.098;
       ++round) {
    ASSERT_LT(round, 1000);
  }
  rig.submit(Halt{});
  EXPECT_LE(rig.step_until([&] { return rig.at_rest(); }), 20);
}

TEST_P(Paths, NoRatioOverrideOrRampLengthensAStop) {
  for (const bool to_position : {false, true}) {
    go_to({-2.9, 0, 0, 0, 0, 0});
    call(SetSpeedRatio{to_position ? 1 : 0.2});
    to_position ? call(JogFreespace{{2.9, 1, 0, 0, 0, 0}}) : call(JogJoint{{3, 1, 0, 0, 0, 0}, 10});
    step(900);
    ASSERT_NEAR(plant.velocity[0], 3, 1e-6);
    submit(SetSpeedOverride{0.1});
    submit(Halt{});
    const Trace stop = trace_stop();
    EXPECT_NEAR(static_cast<double>(stop.size() - 1), quickest_stop(), 2);
    EXPECT_LT(distance_from({stop.front(), stop.back()}, stop), 1e-6);
    call(SetSpeedOverride{1});
    call(SetSpeedRatio{1});
  }
}

TEST_P(Paths, NoRatioOrRampLengthensTheSlowingOfAJog) {
  go_to({-2.9, 0, 0, 0, 0, 0});
  call(SetSpeedRatio{0.2});
  call(JogJoint{{3, 0, 0, 0, 0, 0}, 10});
  step(900);
  submit(JogJoint{{0.03, 0, 0, 0, 0, 0}, 10});
  EXPECT_LE(step_until([&] { return plant.velocity[0] < 0.0301; }), quickest_stop());
}

TEST_P(Paths, TheOverrideActsAtOncePausesOnThePathAndResumes) {
  const Trace path = whole_circle();
  const Future end = queue(circle());
  step(550);
  const auto speed = [&] { return std::hypot(plant.velocity[0], plant.velocity[1]); };
  Trace trace;
  for (const double ratio : {0.5, 0.0, 0.25, 1.0}) {
    call(SetSpeedOverride{ratio});
    for (int cycle = 0; cycle < 450; ++cycle, step()) trace.push_back(position());
    EXPECT_NEAR(speed(), 2.4 * ratio, GetParam() > 0 && ratio == 1 ? 0.12 : 0.03)
        << "a jerk limit makes full speed come slowly";
    EXPECT_EQ(state().speed_override, ratio);
  }
  EXPECT_THAT(await(end), is_result(Outcome::done, Cause::none, "because of the speed override"));
  EXPECT_LT(distance_from(path, trace), 2e-5);
  EXPECT_THAT(call(SetSpeedOverride{1.5}), is_refused(Cause::invalid_argument, "0 to 1"));
}

TEST_P(Paths, ThePathIsTheSameAtAnySpeedRatio) {
  const std::vector<Waypoint> waypoints{{0, Numbers(6)},
                                        {0.5, {0.9, 0.1, 0, 0, 0, 0}},
                                        {1, {1.2, 0.8, -0.3, 0, 0, 0}},
                                        {1.5, {1.3, 1, -1.2, 0, 0, 0}}};
  set_mode(CommandMode::trajectory);
  const Trace fast = trace_until(queue(waypoints));
  go_to(Numbers(6), CommandMode::trajectory);
  call(SetSpeedRatio{0.4});
  EXPECT_LT(distance_from(fast, trace_until(queue(waypoints))), 2e-5);
}

TEST_P(Paths, JogsRampTheirAcceleration) {
  const double ramp_jerk = GetParam() > 0 ? GetParam() : 1000;
  set_mode(CommandMode::jog);
  call(JogFreespace{{1, 0.5, -0.8, 0, 0, 0}, {}, true});
  EXPECT_NEAR(peak_jerk, ramp_jerk, 0.02 * ramp_jerk);
  call(JogJoint{{-2, 1, 0, 0, 0, 0}, 1});
  step(200);
  call(JogFreespace{{-2, 1.5, 0.5, 0, 0, 0}, {}, true});
  EXPECT_NEAR(peak_jerk, ramp_jerk, 0.02 * ramp_jerk);
}

TEST_P(Paths, AJointThatIsNotAskedToMoveBrakesAndDoesNotComeBack) {
  set_mode(CommandMode::jog);
  call(JogJoint{{2, 0, 0, 0, 0, 0}, 10});
  step(300);
  const Future jog =
      submit(JogFreespace{{plant.position[0], 1, 0, 0, 0, 0}, {0, 1, 0, 0, 0, 0}, true});
  EXPECT_EQ(travel_back(trace_until(jog), 0), 0);
  EXPECT_THAT(**jog, is_done());
}

TEST_P(Paths, ANewGoalThatCanJustBeMetIsNotOvershot) {
  for (const double ratio : {1.0, 0.5}) {
    call(SetSpeedOverride{1});
    go_to({-2, 0, 0, 0, 0, 0});
    call(SetSpeedOverride{ratio});
    call(JogFreespace{{2.9, 0, 0, 0, 0, 0}});
    step(500);
    const double speed = 3 * ratio;
    const double goal =
        plant.position[0] + speed * speed / 40 + speed * (0.002 + (quickest_stop() - 150) / 2000);
    const Future jog = submit(JogFreespace{{goal, 0.3, 0, 0, 0, 0}, {}, true});
    EXPECT_LT(travel_back(trace_until(jog), 0), 1e-6) << ratio;
    EXPECT_NEAR(plant.position[0], goal, 1e-9);
  }
}

TEST(Jerk, ALowerSpeedForTheSameJogNeverReversesIt) {
  for (const double jerk : {50, 200, 1000}) {
    Rig rig(with_jerk(six_joint_arm(), jerk));
    rig.go_to({-2.9, 0, 0, 0, 0, 0});
    rig.call(JogFreespace{{2.9, 0, 0, 0, 0, 0}});
    rig.step(600);
    rig.call(JogFreespace{{2.9, 0, 0, 0, 0, 0}, Numbers(6, 0.3)});
    int cycles = 0;
    EXPECT_EQ(travel_back(rig.trace_until([&] { return ++cycles > 900; }), 0), 0) << jerk;
    EXPECT_NEAR(rig.plant.velocity[0], 0.3, 0.005);
  }
}

TEST(Jerk, SlowingOneJointDoesNotHoldTheOthersBack) {
  Rig rig(with_jerk(six_joint_arm(), 500));
  rig.set_mode(CommandMode::jog);
  rig.call(JogJoint{{2, 0, 0, 0, 0, 0}, 10});
  rig.step(300);
  const Rig::Future jog = rig.submit(
      JogFreespace{{rig.plant.position[0] + 0.2, 1, 0, 0, 0, 0}, {0.1, 2, 1, 1, 1, 1}, true});
  EXPECT_LT(rig.step_until([&] { return jog->has_value(); }), 1200);
  EXPECT_THAT(**jog, is_done());
}

TEST(Jerk, StopsOnACurveThatIsRunAtTheLimitsStayOnIt) {
  Rig rig(with_jerk(six_joint_arm(), 200));
  const QueueTrajectory loop{
      .waypoints = sampled(
          [](double t) {
            return Numbers{
                0.5 * std::sin(20 * pi * t), 0.5 * (1 - std::cos(20 * pi * t)), 0, 0, 0, 0};
          },
          0.1, 100),
      .retime = true};
  rig.set_mode(CommandMode::trajectory);
  const Trace path = rig.trace_until(rig.send(loop));
  for (int cycles = 200; cycles < 1300; cycles += 260) {
    rig.go_to(Numbers(6), CommandMode::trajectory);
    rig.send(loop);
    rig.step(cycles);
    rig.submit(Halt{});
    EXPECT_LT(distance_from(path, rig.trace_until([&] { return rig.at_rest(); })), 1e-4) << cycles;
  }
}

TEST(Jerk, AConfigsLimitBindsAStopAtTheEndOfTheRange) {
  Rig rig(test_arm(), "limits.a.jerk = 30");
  rig.set_mode(CommandMode::velocity_command);
  rig.step_until([&] {
    rig.stream_velocity({5, 0, 0});
    return rig.plant.position[0] > 0.5 && rig.at_rest();
  });
  EXPECT_NEAR(rig.plant.position[0], 1, 1e-9);
  EXPECT_NEAR(rig.peak_jerk, 30, 1e-3);
}

TEST(SharedLimits, JogsAndTrajectoriesKeepThemAndTheirPath) {
  Description base = test_base(false);
  base.shared_limits = {{"left wheel", {1, -0.3}, 1}, {"right wheel", {1, 0.3}, 1}};
  Rig rig(base);
  rig.set_mode(CommandMode::jog);
  Trace trace = rig.trace_until(rig.submit(JogFreespace{{1, 3}, {}, true}));
  EXPECT_LT(distance_from({{0, 0}, {1, 3}}, trace), 1e-6);
  rig.set_mode(CommandMode::trajectory);
  const Rig::Future end = rig.queue({{0, {1, 3}}, {2, {0, 0}}});
  EXPECT_LT(distance_from({{0, 0}, {1, 3}}, rig.trace_until(end)), 1e-5);
  EXPECT_THAT(**end, is_result(Outcome::done, Cause::none, "a limit that its joints share"));
}

}  // namespace
}  // namespace tactus::core
