#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <tactus/links.hpp>

#include <cmath>
#include <sstream>

#include "datagram.hpp"
#include "rig.hpp"
#include "urdf.hpp"

namespace tactus::ros2 {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

const std::string action = "/rover/follow_joint_trajectory/_action/";
constexpr std::uint32_t none = 0;

Encoder& write_twist(Encoder& out, double forward, double left = 0) {
  return out << forward << left << 0.0 << 0.0 << 0.0 << 0.0;
}

struct Order {
  std::string joint = "turn";
  std::int64_t stamp_ns = 0;
  std::uint32_t points = 2;
  std::int64_t time_tolerance_ns = 0;
};

void write_trajectory(Encoder& out, const Order& order) {
  out.time(order.stamp_ns) << "" << std::vector{order.joint} << order.points;
  for (std::uint32_t i = 0; i < order.points; ++i)
    (out << std::vector{0.1 * i} << none << none << none).time(to_ns(i));
}

/// Answers as the engine would, a cycle after each command.
class Ros2Node : public testing::Test, public Rig {
 protected:
  void run(double duration_s = 0.06) {
    for (std::int64_t left_ns = to_ns(duration_s); left_ns > 0; left_ns -= period_ns) {
      const auto taken = std::exchange(engine.submitted, {});
      for (const auto& submission : taken) apply(submission.command);
      cycle();
      for (const auto& submission : taken) {
        if (submission.done) submission.done({.value = state.trajectory_id});
      }
    }
  }

  void apply(const Command& given) {
    commands.push_back(given);
    if (std::holds_alternative<command::Halt>(given)) state.command_mode = CommandMode::halt;
    if (const auto* set = std::get_if<command::SetMode>(&given)) state.command_mode = set->mode;
    if (std::holds_alternative<command::CancelTrajectory>(given)) end(Cause::stopped, "cancelled");
    if (const auto* queue = std::get_if<command::QueueTrajectory>(&given)) {
      end(Cause::stopped, "replaced");
      on_finished = queue->on_finished;
      state.trajectory_id = commands.size();
      state.trajectory_max_time_s = 1;
    }
  }

  void end(Cause cause, const std::string& reason = "") {
    state.trajectory_id = 0;
    const Outcome outcome = cause == Cause::none ? Outcome::done : Outcome::aborted;
    if (on_finished) std::exchange(on_finished, {})({outcome, cause, reason});
  }

  template <typename Kind>
  std::ptrdiff_t count() const {
    return std::ranges::count_if(
        commands, [](const Command& given) { return std::holds_alternative<Kind>(given); });
  }

  void halt_elsewhere() {
    state.command_mode = CommandMode::halt;
    end(Cause::stopped, "halted");
    node.on_notice({Notice::Kind::command, 0, state.time_ns + period_ns - 1, "halt",
                    Value::record({{"client", "another"}})});
  }

  /// Whether that message reached the engine as motion.
  bool drives(double forward = 0.2, std::uint8_t sender = 1) {
    engine.streamed.clear();
    Encoder out;
    deliver("/rover/cmd_vel", write_twist(out, forward).bytes(), sender);
    run();
    return !engine.streamed.empty() && engine.streamed.back().values[0] != 0;
  }

  bool follows(const Order& order = {}) {
    const auto before = count<command::QueueTrajectory>();
    Encoder out;
    write_trajectory(out, order);
    deliver("/rover/joint_trajectory", out.bytes(), 9);
    run();
    return count<command::QueueTrajectory>() > before;
  }

  void send_goal(std::uint8_t id, const Order& order = {}) {
    Encoder out;
    write_trajectory(out << Id{id}, order);
    out.time(0) << "" << none << none;
    out << 1U << "turn" << 0.5 << -1.0 << 0.0 << none;
    out << 1U << "turn" << 0.01 << 0.02 << 0.0 << none;
    deliver(action + "send_goal", out.time(order.time_tolerance_ns).bytes());
  }

  /// Its status, code and text, or nothing while the answer is held.
  std::string result_of(std::uint8_t id) {
    run();
    auto& sent = bus.endpoints[action + "get_result"].sent;
    sent.clear();
    deliver(action + "get_result", (Encoder() << Id{id}).bytes());
    run();
    if (sent.empty()) return "";
    Decoder in(sent.back());
    std::ostringstream text;
    text << int{in.number<std::int8_t>()} << ' ' << in.number<std::int32_t>() << ' ' << in.name();
    return text.str();
  }

  CancelCode cancel(std::uint8_t id) {
    deliver(action + "cancel_goal", (Encoder() << Id{id}).time(0).bytes());
    run();
    Decoder in(bus.endpoints[action + "cancel_goal"].sent.back());
    return static_cast<CancelCode>(in.number<std::uint8_t>());
  }

  std::vector<Command> commands;
  Completion on_finished;
};

TEST_F(Ros2Node, ReachesItsModeThroughHalt) {
  state.command_mode = CommandMode::jog;
  run();
  EXPECT_TRUE(drives());
  EXPECT_THAT(engine.streamed.back().values, ElementsAre(0.2, 0));
  EXPECT_TRUE(drives());
  EXPECT_EQ(commands.size(), 2U);
  EXPECT_EQ(count<command::Halt>(), 1);
}

TEST_F(Ros2Node, ZerosTakeNothingAndOnlyTheFirstIsSent) {
  drives(0);
  EXPECT_TRUE(commands.empty());
  drives();
  drives(0);
  EXPECT_THAT(engine.streamed.at(0).values, ElementsAre(0, 0));
  drives(0);
  EXPECT_TRUE(engine.streamed.empty());
}

TEST_F(Ros2Node, AStopHoldsEachPublisherUntilItsOwnZero) {
  ASSERT_TRUE(drives(0.2, 1) && drives(0.2, 2));
  halt_elsewhere();
  for (int i = 0; i < 30; ++i) ASSERT_FALSE(drives(0.2, 1) || drives(0.2, 2));
  EXPECT_EQ(state.command_mode, CommandMode::halt);
  drives(0, 1);
  EXPECT_TRUE(drives(0.2, 1));
  EXPECT_FALSE(drives(0.2, 2));
}

TEST_F(Ros2Node, SilenceFreesAPublisherButLostMessagesDoNot) {
  ASSERT_TRUE(drives() && drives());
  state.command_mode = CommandMode::halt;  // as the engine does by itself
  run(5);
  numbers[1] += 100;
  EXPECT_FALSE(drives());
  EXPECT_FALSE(drives());
  run(0.6);
  EXPECT_TRUE(drives());
}

TEST_F(Ros2Node, ASlowPublisherIsNotSilentBetweenItsMessages) {
  ASSERT_TRUE(drives());
  halt_elsewhere();
  for (int i = 0; i < 3; ++i) {
    run(1);
    EXPECT_FALSE(drives());
  }
}

TEST_F(Ros2Node, ASlowPublisherIsNotFreedByAMessageThatWasHeldUp) {
  ASSERT_TRUE(drives());
  halt_elsewhere();
  run(1.9);
  transit_ns = to_ns(0.95);
  EXPECT_FALSE(drives());
  transit_ns = 0;
  EXPECT_FALSE(drives());
  run(1);
  EXPECT_FALSE(drives());
}

TEST_F(Ros2Node, ABacklogOfStatesHaltsNobodyWhoHasBegunSince) {
  state.command_mode = CommandMode::jog;
  lag_ns = to_ns(0.5);
  send_goal(1);
  EXPECT_FALSE(drives());
  state.owner = 99;
  lag_ns = 0;
  EXPECT_EQ(result_of(1), "6 -1 another client is moving the robot");
  EXPECT_TRUE(commands.empty());

  state.owner = 0;
  lag_ns = to_ns(0.5);
  send_goal(2);
  run(5);
  EXPECT_EQ(count<command::QueueTrajectory>(), 1);
}

TEST_F(Ros2Node, NeverEnablesNorMovesARobotThatBecomesReady) {
  const std::uint64_t ready = std::exchange(state.robot_state_flags, 0);
  EXPECT_FALSE(drives() || follows());
  state.robot_state_flags = ready;
  run();
  EXPECT_FALSE(drives() || follows());
  EXPECT_TRUE(commands.empty());
}

TEST_F(Ros2Node, LeavesAnothersMotionAloneAndDoesNotTakeOverAfterIt) {
  state.command_mode = CommandMode::jog;
  state.owner = 99;
  EXPECT_FALSE(drives() || follows());
  state.owner = 0;
  EXPECT_FALSE(drives() || follows());
  state.controller = 0;
  EXPECT_FALSE(drives(0.2, 2));
  EXPECT_TRUE(commands.empty());
}

TEST_F(Ros2Node, AHaltInHaltVoidsWhatIsOnItsWay) {
  send_goal(1);
  halt_elsewhere();
  EXPECT_THAT(result_of(1), HasSubstr("6 -1 a stop"));
  EXPECT_TRUE(commands.empty());
}

TEST_F(Ros2Node, ATrajectoryPublisherIsHeldByAStopOrAFailure) {
  ASSERT_TRUE(follows());
  halt_elsewhere();
  run();
  EXPECT_FALSE(follows());
  follows({.points = 0});
  EXPECT_TRUE(follows());
  EXPECT_TRUE(follows());
  end(Cause::failed);
  run();
  EXPECT_FALSE(follows());
}

TEST_F(Ros2Node, AnEmptyTrajectoryCancelsTheRunningOne) {
  ASSERT_TRUE(follows());
  follows({.points = 0});
  EXPECT_EQ(count<command::CancelTrajectory>(), 1);
}

TEST_F(Ros2Node, RejectsTwistsThatAreStaleOrImpossible) {
  const auto sends = [&](double age_s, double forward, double left) {
    Encoder out;
    out.time(state.time_ns - to_ns(age_s)) << "";
    deliver("/rover/cmd_vel_stamped", write_twist(out, forward, left).bytes());
    run();
    return !engine.streamed.empty();
  };
  EXPECT_FALSE(sends(0.6, 0.2, 0) || sends(-0.6, 0.2, 0) || sends(0, 0.2, 0.1) || sends(0, NAN, 0));
  EXPECT_TRUE(sends(0.4, 0.2, 0));
}

TEST_F(Ros2Node, AStopServiceNeedsNeitherTheFrontendsThreadNorASoundRequest) {
  deliver("/rover/enable", "junk");
  deliver("/rover/emergency_stop", "junk");
  ASSERT_EQ(engine.submitted.size(), 1U);
  EXPECT_TRUE(std::holds_alternative<command::EmergencyStop>(engine.submitted[0].command));
  engine.submitted[0].done({.reason = "offline", .value = Value::record({{"confirmed", false}})});
  cycle();
  EXPECT_THAT(bus.endpoints["/rover/emergency_stop"].sent,
              ElementsAre(encode_trigger_response(false, "offline")));
}

TEST_F(Ros2Node, AGoalCarriesItsTolerancesAndItsResultIsHeld) {
  send_goal(1);
  EXPECT_EQ(result_of(1), "");
  const auto& points = std::get<command::QueueTrajectory>(commands.back()).waypoints;
  EXPECT_THAT(points[0].position_tolerance, ElementsAre(0.5));
  EXPECT_TRUE(points[0].velocity_tolerance.empty());
  EXPECT_THAT(points[1].position_tolerance, ElementsAre(0.01));
  EXPECT_THAT(points[1].velocity_tolerance, ElementsAre(0.02));
  end(Cause::none);
  run();
  EXPECT_THAT(bus.endpoints[action + "get_result"].sent,
              ElementsAre(encode_result_response({GoalStatus::succeeded})));
}

TEST_F(Ros2Node, ANewerGoalReplacesButABadOneDoesNot) {
  send_goal(1);
  run();
  send_goal(2, {.joint = "elbow"});
  send_goal(3, {.stamp_ns = 1});
  send_goal(4, {.points = 0});
  EXPECT_EQ(result_of(2), "6 -2 the robot has no joint 'elbow'");
  EXPECT_THAT(result_of(3), HasSubstr("6 -3 its stamp is"));
  EXPECT_EQ(result_of(4), "6 -1 it has no points");
  EXPECT_EQ(result_of(1), "");
  send_goal(5);
  EXPECT_EQ(result_of(1), "6 -1 replaced");
  EXPECT_EQ(result_of(5), "");
}

TEST_F(Ros2Node, AFailureIsOfThePathOrOfTheGoal) {
  send_goal(1);
  run();
  end(Cause::failed, "off");
  EXPECT_EQ(result_of(1), "6 -4 off");
  state.trajectory_time_s = 1;
  send_goal(2);
  run();
  end(Cause::failed, "off");
  EXPECT_EQ(result_of(2), "6 -5 off");
  send_goal(3, {.time_tolerance_ns = to_ns(0.5)});
  run(1.2);
  EXPECT_EQ(result_of(3), "");
  run(0.3);
  EXPECT_THAT(result_of(3), HasSubstr("6 -5 it did not end within goal_time_tolerance"));
}

TEST_F(Ros2Node, ThePathToleranceHoldsBetweenPointsAndNotAtTheEnd) {
  state.joint_position = {9, 0.49};
  send_goal(1);
  EXPECT_EQ(result_of(1), "");
  state.joint_position[1] = 0.51;
  EXPECT_THAT(result_of(1), HasSubstr("6 -4 joint 'turn' is 0.51 from its set-point"));
  EXPECT_EQ(state.trajectory_id, 0U);
  state.trajectory_time_s = 1;
  send_goal(2);
  EXPECT_EQ(result_of(2), "");
}

TEST_F(Ros2Node, ACancelWorksAtEveryStage) {
  for (std::uint8_t id = 1; id < 7; ++id) {
    state.command_mode = CommandMode::halt;
    run();
    send_goal(id);
    run(0.01 * (id - 1));
    EXPECT_EQ(cancel(id), CancelCode::none);
    EXPECT_THAT(result_of(id), HasSubstr("5 0 "));
    EXPECT_EQ(state.trajectory_id, 0U);
  }
  EXPECT_EQ(cancel(1), CancelCode::goal_terminated);
  EXPECT_EQ(cancel(77), CancelCode::unknown_goal);
}

TEST_F(Ros2Node, AGoalWaitsForItsStamp) {
  send_goal(1, {.stamp_ns = state.time_ns + to_ns(1)});
  run(0.9);
  EXPECT_TRUE(commands.empty());
  run(0.2);
  EXPECT_EQ(count<command::QueueTrajectory>(), 1);
}

TEST_F(Ros2Node, AGoalEndsWhenItsClientIsSilentOrGone) {
  send_goal(1);
  run(3);
  client_answers = false;
  run(0.9);
  EXPECT_NE(state.trajectory_id, 0U);
  run(0.25);
  EXPECT_EQ(state.trajectory_id, 0U);
  EXPECT_THAT(result_of(1), HasSubstr("6 -1 its client has not answered"));

  client_answers = true;
  send_goal(2);
  run(0.2);
  bus.endpoints[action + "send_goal"].has_client = false;
  run(0.2);
  EXPECT_EQ(result_of(2), "6 -1 its client has gone");
}

TEST_F(Ros2Node, AGoalEndsWhenItsClientGoesAtOnceAndItsProcessLives) {
  bool& has_client = bus.endpoints[action + "send_goal"].has_client;
  send_goal(1);
  cycle();
  has_client = false;
  EXPECT_EQ(result_of(1), "6 -1 its client has gone");
  send_goal(2);
  run(1.2);
  EXPECT_THAT(result_of(2), HasSubstr("6 -1 its client has not answered"));
}

TEST_F(Ros2Node, ALengthBeyondItsLimitIsRefusedAndCounted) {
  Encoder out;
  out.time(0) << "" << none << 0xffffffffU;
  deliver("/rover/joint_trajectory", out.bytes());
  run(1);
  const auto& sent = bus.endpoints["/diagnostics"].sent;
  EXPECT_THAT(sent, testing::Contains(HasSubstr("4294967295 points, and the limit is 200000")));
}

TEST(Ros2Datagram, AHugeFragmentBecomesAGap) {
  std::vector<std::uint8_t> datagram(20);
  datagram.insert(datagram.end(),
                  {0x16, 1, 36, 0, 0, 0, 28, 0, 1, 2, 3, 4, 5, 6, 7, 8, 0, 0, 0, 0,
                   9,    0, 0,  0, 1, 0, 0,  0, 1, 0, 4, 0, 0, 1, 0, 0, 0, 0, 0, 0});
  EXPECT_TRUE(without_huge_samples(datagram, 256).datagram.empty());
  const Screened screened = without_huge_samples(datagram, 255);
  EXPECT_EQ(screened.refused_bytes, 256U);
  ASSERT_EQ(screened.datagram.size(), datagram.size());
  EXPECT_THAT(std::vector(screened.datagram.begin() + 20, screened.datagram.begin() + 52),
              ElementsAre(0x08, 1, 36, 0, 1, 2, 3, 4, 5, 6, 7, 8, 0, 0, 0, 0, 9, 0, 0, 0, 0, 0, 0,
                          0, 10, 0, 0, 0, 0, 0, 0, 0));
}

TEST(Ros2Urdf, ARobotsOwnGetsThePrefixOnItsLinksAlone) {
  RobotInfo robot{"bob"};
  robot.description.urdf = R"(<robot name="r"><link name="a"/><link name="b&amp;"/>
    <joint name="a" type="fixed"><parent link="a"/><child link="b&amp;"/></joint></robot>)";
  const Frames frames(robot.description, "bob/", "");
  const std::string urdf = urdf_of(robot, frames, "bob/");
  for (const char* part : {R"(<link name="bob/a"/>)", R"(<joint name="a")",
                           R"(<parent link="bob/a"/>)", R"(<child link="bob/b&amp;"/>)"})
    EXPECT_THAT(urdf, HasSubstr(part));
  EXPECT_EQ(urdf_of(robot, frames, ""), robot.description.urdf);
}

TEST(Ros2Urdf, AMadeOneHasOneRootItsMimicsAndNamesAsText) {
  RobotInfo robot{"bob"};
  robot.description.joints = {{.name = "<grip>", .lower = 0, .upper = 1}};
  robot.description.links = {{.name = "left", .joint_name = "<grip>", .joint = 0},
                             {.name = "right", .joint_name = "twin", .joint = 0, .multiplier = -1}};
  const std::string urdf = urdf_of(robot, Frames(robot.description, "bob/", ""), "bob/");
  for (const char* part : {R"(<parent link="bob/base_link"/>)", R"(<limit lower="-1" upper="0")",
                           R"(<mimic joint="&lt;grip&gt;" multiplier="-1")"})
    EXPECT_THAT(urdf, HasSubstr(part));
}

Quaternion turn_about(const Vector& axis, double angle) {
  const Vector part = geometry::scaled(axis, std::sin(angle / 2));
  return {std::cos(angle / 2), part.x, part.y, part.z};
}

Quaternion from_rpy(double roll, double pitch, double yaw) {
  return geometry::product(
      turn_about({0, 0, 1}, yaw),
      geometry::product(turn_about({0, 1, 0}, pitch), turn_about({1, 0, 0}, roll)));
}

TEST(Ros2Urdf, AnOriginKeepsItsOrientationAtAnyPitch) {
  for (const double given_pitch : {-pi / 2, -0.7, 0.0, 0.4, pi / 2}) {
    const Quaternion given = from_rpy(2.9, given_pitch, -1.1);
    RobotInfo robot{"bob"};
    robot.description.links = {{.name = "plate", .origin = {given, {}}}};
    const std::string urdf = urdf_of(robot, Frames(robot.description, "", ""), "");
    std::array<double, 3> rpy{};
    std::istringstream(urdf.substr(urdf.find("rpy=") + 5)) >> rpy[0] >> rpy[1] >> rpy[2];
    const Quaternion written = from_rpy(rpy[0], rpy[1], rpy[2]);
    EXPECT_NEAR(std::abs(geometry::product(written, geometry::inverse(given)).w), 1, 1e-12);
  }
}

TEST(Ros2Frames, ABasesOdometryLeavesItsToolOut) {
  const Description rover{.joints = {Joint::base(BaseAxis::forward, 1, 1, 0)}};
  const Pose base{from_rpy(0, 0, 1), {1, 2, 0}};
  const Pose tool{from_rpy(0.3, 0, 0.5), {0.4, 0, 0.2}};
  const Frames frames(rover, "rover/", "world");
  const Pose pose = frames.odometry({.kin_chain_tcp = {geometry::composed(base, tool)}}, tool).pose;
  EXPECT_NEAR(std::hypot(pose.position.x - 1, pose.position.y - 2, pose.position.z), 0, 1e-12);
  EXPECT_NEAR(pose.orientation.z, base.orientation.z, 1e-12);
}

}  // namespace
}  // namespace tactus::ros2
