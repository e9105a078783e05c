// Straight lines of an arm's TCP, and a base's way to a pose.
#include <cmath>

#include "rig.hpp"

namespace tactus::core {
namespace {

using namespace command;

const Numbers bent{0, 0.3, 0.3, 0, 0.9, 0};

/// How far a TCP ever strays from a line, and turns from its first orientation.
class LineWatch {
 public:
  LineWatch(Rig& rig, const Vector& direction)
      : rig_(rig), start_(rig.tcp()), direction_(direction) {}

  void until(const std::function<bool()>& condition) {
    rig_.step_until([&] {
      const auto [turn, shift] = difference(start_, rig_.tcp());
      along_m = (shift.x * direction_.x + shift.y * direction_.y + shift.z * direction_.z) /
                length(direction_);
      off_m =
          std::max(off_m, std::sqrt(std::max(std::pow(length(shift), 2) - along_m * along_m, 0.0)));
      turned_rad = std::max(turned_rad, length(turn));
      return condition();
    });
  }

  void until(const Rig::Future& future) {
    until([&] { return future->has_value(); });
  }

  double along_m = 0;
  double off_m = 0;
  double turned_rad = 0;

 private:
  Rig& rig_;
  Pose start_;
  Vector direction_;
};

JogCartesian jog_along(const Vector& velocity, double timeout_s) {
  return {{{0, Twist{.linear = velocity}}}, timeout_s, true};
}

/// The parameter is the jerk limit, or zero for none.
class Lines : public testing::TestWithParam<double>, public Rig {
 protected:
  Lines() : Rig(with_jerk(six_joint_arm(), GetParam())) {}

  static void expect_straight(const LineWatch& watch) {
    EXPECT_LT(watch.off_m, 2e-4);
    EXPECT_LT(watch.turned_rad, 2e-3);
  }
};

INSTANTIATE_TEST_SUITE_P(WithJerk, Lines, testing::Values(0, 500));

TEST_P(Lines, AFastJogStaysOnItsLineThroughAnyStop) {
  for (const bool halted : {false, true}) {
    go_to({-0.5, 0.3, 0.3, 0, 0.9, 0});
    LineWatch watch(*this, {0, 1, 0});
    const Future jog = submit(jog_along({0, 1, 0}, halted ? 5 : 0.35));
    int cycles = 0;
    watch.until([&] {
      if (++cycles == 350 && halted) submit(Halt{});
      return jog->has_value() && at_rest();
    });
    expect_straight(watch);
    EXPECT_NEAR(watch.along_m, 0.35, GetParam() > 0 ? 0.06 : 0.04) << "less what the ramp costs";
    EXPECT_EQ((**jog).ok(), !halted);
  }
}

TEST_P(Lines, AJogStopsWhereItsLineEndsSaysWhyAndCanBackOut) {
  struct Case {
    Numbers start;
    Vector velocity;
    const char* why;
  };
  for (const auto& [start, velocity, why] :
       {Case{bent, {0.3, 0, 0}, "edge of its reach"}, Case{bent, {2, 0, 0.5}, "edge of its reach"},
        Case{{2.7, 0.3, 0.3, 0, 0.9, 0}, {-0.1, -0.5, 0}, "joint 'j1'"}}) {
    go_to(start);
    LineWatch watch(*this, velocity);
    const Future jog = submit(jog_along(velocity, 10));
    watch.until(jog);
    EXPECT_THAT(**jog, is_aborted(Cause::failed, why));
    EXPECT_THAT(problems(), HasSubstr(why));
    const double farthest_m = watch.along_m;
    EXPECT_GT(farthest_m, 0.05);
    watch.until(submit(jog_along(scaled({{}, velocity}, -0.1 / length(velocity)).linear, 0.5)));
    EXPECT_LT(watch.along_m, farthest_m - 0.02);
    expect_straight(watch);
  }
}

TEST_P(Lines, AJogThroughOrNearAWristSingularityStaysOnItsLine) {
  for (const double wrist : {0.0, 0.003, 0.03, 0.3}) {
    go_to({-0.3, 0, 0, 1.57 - wrist, 0.3, -1.5});
    LineWatch watch(*this, {0, 1, 0});
    watch.until(submit(jog_along({0, 0.5, 0}, 0.8)));
    expect_straight(watch);
    EXPECT_GT(watch.along_m, 0.05);
  }
}

TEST_P(Lines, ARenewedJogKeepsItsLineAndAJoystickTurnsWithoutStopping) {
  go_to(bent);
  LineWatch watch(*this, {0, 1, 0});
  int cycle = 0;
  watch.until([&] {
    if (cycle % 20 == 0) submit(jog_along({0, 0.1 + cycle * 0.0002, 0}, 0.2));
    return ++cycle > 500;
  });
  expect_straight(watch);
  for (int sample = 0; sample < 50; ++sample) {
    submit(jog_along({-0.2 * std::sin(sample * 0.05), 0.2 * std::cos(sample * 0.05), 0}, 0.2));
    step(20);
    const Vector velocity = state().kin_chain_tcp_vel[0].linear;
    EXPECT_NEAR(length(velocity), 0.2, 0.02);
    EXPECT_NEAR(velocity.x, -0.2 * std::sin(sample * 0.05), 0.02);
  }
}

TEST_P(Lines, AMoveToAPoseGoesStraightWithRampsAndArrives) {
  go_to(bent);
  const Pose start = tcp();
  const Pose goal = advanced(start, {{0.3, 0, 0.5}, {-0.1, 0.3, 0.15}}, 1);
  LineWatch watch(*this, {-0.1, 0.3, 0.15});
  peak_jerk = 0;
  const Future move = submit(MoveToPose{goal.position, goal.orientation, 0, true});
  int cycles = 0;
  watch.until([&] { return ++cycles, move->has_value(); });
  EXPECT_THAT(**move, is_done());
  EXPECT_LT(watch.off_m, 2e-5);
  EXPECT_LT(length(difference(tcp(), goal).linear) + length(difference(tcp(), goal).angular), 1e-8);
  EXPECT_LT(peak_jerk, 2001);
  EXPECT_LT(cycles, 900);

  LineWatch back(*this, difference(goal, start).linear);
  EXPECT_THAT(call(MoveToPose{start.position}), is_done());
  step(200);
  EXPECT_FALSE(has(flag::trajectory_running));
  submit(Halt{});
  back.until([&] { return at_rest(); });
  expect_straight(back);
}

TEST_P(Lines, AMoveThatCannotGoAllTheWayNeverStarts) {
  go_to(bent);
  EXPECT_THAT(call(MoveToPose{{2, 0, 0.5}}),
              is_refused(Cause::invalid_argument, "edge of its reach"));
  EXPECT_THAT(call(MoveToPose{{0.4, 0, 0.5}, Quaternion{}}),
              is_refused(Cause::invalid_argument, "unit quaternion"));
  EXPECT_THAT(call(MoveToPose{{0.4, 0, 0.5}, {}, 1}),
              is_refused(Cause::invalid_argument, "no chain 1"));
  EXPECT_THAT(call(MoveToPose{tcp().position, {}, 0, true}), is_done());
  EXPECT_THAT(position(), is_near(bent));
}

TEST_P(Lines, AMoveTakesOverFromAJogAndAHaltBetweenItsHalvesVoidsIt) {
  go_to(bent);
  const Vector goal = tcp().position;
  call(JogJoint{{1, 0, 0, 0, 0, 0}, 10});
  step(200);
  EXPECT_THAT(call(MoveToPose{goal, {}, 0, true}), is_done());
  EXPECT_NEAR(tcp().position.y, goal.y, 1e-8);

  const Future move = submit(MoveToPose{{goal.x, 0.1, goal.z}, {}, 0, true});
  step();
  submit(Halt{});
  submit(SetMode{CommandMode::jog});
  EXPECT_THAT(await(move), is_aborted(Cause::stopped));
  EXPECT_TRUE(at_rest());
}

TEST(Turns, OfAJogWithALowJerkLimitNeverFailIt) {
  for (const char* rate : {"100", "250", "1000"}) {
    Rig rig(with_jerk(six_joint_arm(), 100), std::string("[loop]\nrate_hz = ") + rate);
    rig.go_to(bent);
    rig.submit(jog_along({0, 0.2, 0}, 5));
    rig.step_until([&] { return rig.tcp().position.y > 0.05; });
    const Pose before = rig.tcp();
    EXPECT_THAT(rig.call(jog_along({-0.1, 0.1, 0.1}, 0.8)), is_done()) << rate;
    EXPECT_NEAR(rig.tcp().position.z - before.position.z, 0.08, 0.025) << rate;
  }
}

TEST(ShortArms, GivePositionPriorityOverOrientation) {
  Description arm = test_arm();
  arm.joints.pop_back();
  arm.chains = {{"arm", {0, 1}, {2, Vector{0, 0, 1}}, {{}, {0.3, 0, 0}, {0.3, 0, 0}}}};
  Rig rig(arm);
  rig.go_to({-0.4, 0.8});
  LineWatch watch(rig, {0, 1, 0});
  watch.until(rig.submit(jog_along({0, 0.1, 0}, 1)));
  EXPECT_LT(watch.off_m, 2e-4);
  EXPECT_NEAR(watch.along_m, 0.1, 0.003);
  EXPECT_THAT(rig.call(jog_along({0, 0, 0.1}, 1)),
              is_aborted(Cause::failed, "cannot keep to its line"));
  EXPECT_THAT(rig.call(MoveToPose{{0.55, 0, 0}, identity_pose.orientation, 0, true}),
              is_result(Outcome::done, Cause::none, "too few joints"));
  EXPECT_NEAR(rig.tcp().position.x, 0.55, 1e-8);
}

TEST(ShortArms, AGimbalTurnsOnTheSpot) {
  Description gimbal = test_arm();
  gimbal.joints.pop_back();
  gimbal.chains = {{"gimbal", {0, 1}, {{0, 0, 1}, {0, 1, 0}}, {{}, {}, {}}}};
  Rig rig(gimbal);
  rig.set_mode(CommandMode::jog);
  EXPECT_THAT(rig.call(MoveToPose{{}, support::orientation_from(0, 0.4, 0.7), 0, true}), is_done());
  EXPECT_THAT(rig.position(), is_near({0.7, 0.4}, 1e-3));
  EXPECT_THAT(rig.call(JogCartesian{{{0, Twist{.angular = {0, 0, -0.5}}}}, 1, true}), is_done());
  EXPECT_THAT(rig.position(), is_near({0.2, 0.4}, 0.01));
}

TEST(Bases, RefuseAPoseAlongAnAxisThatTheyLack) {
  Rig rig(test_base(false));
  rig.set_mode(CommandMode::jog);
  EXPECT_THAT(rig.call(MoveToPose{{1, 0, 0.5}}),
              is_refused(Cause::invalid_argument, "no 'up' joint"));
  EXPECT_THAT(rig.call(MoveToPose{{1, 0, 0}, support::orientation_from(0.5, 0, 0)}),
              is_refused(Cause::invalid_argument, "no 'roll' joint"));
}

}  // namespace
}  // namespace tactus::core
