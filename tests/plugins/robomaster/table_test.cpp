// The expected bytes and figures are DJI's, worked out by hand; the simulator plays no part.
#include <gmock/gmock.h>

#include <fstream>
#include <set>
#include <stdexcept>

#include "commands.hpp"
#include "protocol.hpp"
#include "settings_with.hpp"

namespace tactus::robomaster {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;
using testing::Pointwise;

const Table table = command_table(fully_fitted());

const Command& row(Role role, const char* name, const Table& rows = table) {
  const Command* found = find(rows, role, name);
  if (found == nullptr) throw std::out_of_range(name);
  return *found;
}

std::string action(const char* name, const std::vector<Value>& arguments) {
  return row(Role::action, name).render(Value::list(arguments));
}

std::vector<double> reply(Role role, const char* name, const char* text,
                          const Table& rows = table) {
  return row(role, name, rows).decode_reply(text).value().numbers();
}

auto near(const std::vector<double>& expected, double tolerance = 1e-4) {
  return Pointwise(DoubleNear(tolerance), expected);
}

std::vector<double> w1_to_w4_rpm(double forward, double left, double turn) {
  const Value wheels = wheel_speeds(settings_with(), {forward, left, turn});
  std::vector<double> speeds;
  for (const Term& term : row(Role::setpoint, "wheels").arguments) {
    speeds.push_back(wheels[term.field.name].number() / term.unit);
  }
  return speeds;
}

TEST(Wheels, HaveTheRobotsSignsAndOrder) {
  EXPECT_THAT(w1_to_w4_rpm(0.5, 0, 0), near({95.5, 95.5, 95.5, 95.5}, 0.05));
  EXPECT_THAT(w1_to_w4_rpm(0, 0.5, 0), near({95.5, -95.5, 95.5, -95.5}, 0.05));
  EXPECT_THAT(w1_to_w4_rpm(0, 0, 1), near({38.2, -38.2, -38.2, 38.2}, 0.05));
}

TEST(Wheels, SlowDownTogetherAtSaturation) {
  // Unscaled: -823.9, -513.0, -823.9, -513.0, which fits.
  EXPECT_THAT(w1_to_w4_rpm(-3.5, -0.813889, 0), near({-823.9, -513.0, -823.9, -513.0}, 0.1));
  EXPECT_THAT(w1_to_w4_rpm(-3.5, -3.5, 0), near({-1000, 0, -1000, 0}));
  // Rim speeds of 7, 0, 5 and 2 m/s.
  EXPECT_THAT(w1_to_w4_rpm(3.5, 2.5, 5), near({1000, 0, 5000.0 / 7, 2000.0 / 7}));
}

TEST(Wheels, AreDeclaredAsLimitsThatTheJointsShare) {
  const std::vector<SharedLimit> limits = describe_body(settings_with()).shared_limits;
  ASSERT_EQ(limits.size(), 4);
  const Value wheels = wheel_speeds(settings_with(), {0.3, 0.5, 0.7});
  for (const SharedLimit& limit : limits) {
    const double rim_m_s = 0.3 * limit.weights[0] + 0.5 * limit.weights[1] + 0.7 * limit.weights[2];
    const std::string wheel = limit.name.substr(0, limit.name.rfind('_'));
    EXPECT_NEAR(rim_m_s / limit.velocity, wheels[wheel].number() / (1000 * rpm), 1e-12) << wheel;
  }
}

TEST(Wheels, AreLimitedInTheChassisActionsToo) {
  const Table fast = command_table(settings_with(Value::record({{"max_speed", 3.5}})));
  const Command& speed = row(Role::action, "chassis_speed", fast);
  const Value diagonal =
      Value::record({{"forward", -3.5}, {"left", 3.5}, {"turn", 0}, {"duration", 1}});
  EXPECT_EQ(speed.render(speed.plan(diagonal, {}).arguments), "chassis speed x -2.62 y -2.62 z 0");
  const Value spin = Value::record({{"front_left", -13},
                                    {"front_right", 13},
                                    {"rear_left", -13},
                                    {"rear_right", 13},
                                    {"duration", 1}});
  EXPECT_THROW(row(Role::action, "chassis_wheels").plan(spin, {}),
               std::invalid_argument);  // 3.25 rad/s
}

TEST(Wheels, AreReadInTheQuerysOwnOrder) {
  EXPECT_THAT(reply(Role::input, "wheel_speeds", "0 0 0 60 120 180 240"),
              near({2 * pi, 4 * pi, 6 * pi, 8 * pi}));
}

TEST(Requests, AreInTheRobotsUnitsAndDirections) {
  EXPECT_EQ(action("chassis_move", {0.1, 0.2, pi / 2, 0.5, pi / 6}),
            "chassis move x 0.1 y -0.2 z -90 vxy 0.5 vz 30 wait_for_complete false");
  EXPECT_EQ(action("chassis_speed", {0.1, 0.2, pi / 4, 1}), "chassis speed x 0.1 y -0.2 z -45");
  EXPECT_EQ(action("gimbal_move_to", {-pi / 6, pi / 2, pi / 6, pi / 3}),
            "gimbal moveto p 30 y -90 vp 30 vy 60 wait_for_complete false");
  EXPECT_EQ(action("arm_move_to", {0.12, 0.05}),
            "robotic_arm moveto x 120 y 50 wait_for_complete false");
  EXPECT_EQ(action("servo_1_speed", {pi / 9, 1}), "servo speed id 1 speed 20");
  EXPECT_EQ(action("pwm_duty", {3, 0.125}), "pwm value port 4 data 12.5");
  EXPECT_EQ(action("led", {"all", 1, 0, 0, "solid"}),
            "led control comp all r 255 g 0 b 0 effect solid");
  EXPECT_EQ(action("gripper_open", {2}), "robotic_gripper open level 2");
  EXPECT_EQ(action("read_pulse_period", {1, 2}), "sensor_adapter pulse_period id 1 port 2 ?");
  EXPECT_EQ(row(Role::parameter, "recognize_gestures").render(true), "AI push pose on");
}

TEST(Requests, SpanTheGimbalsDocumentedRange) {
  EXPECT_EQ(action("gimbal_move_to", {25 * degree, 0, 0.1 * degree, 540 * degree}),
            "gimbal moveto p -25 y 0 vp 0.1 vy 540 wait_for_complete false");
  const auto plan = [](double pitch) {
    return row(Role::action, "gimbal_move")
        .plan(Value::record({{"pitch", pitch}, {"yaw", 1}, {"pitch_speed", 0}, {"yaw_speed", 1}}),
              {});
  };
  EXPECT_EQ(plan(0).seconds, 1);
  EXPECT_THROW(plan(0.1), std::invalid_argument);
}

TEST(Requests, AreCheckedBeforeTheyAreSent) {
  EXPECT_THROW(action("led", {"all;blaster fire", 1, 0, 0, "solid"}), std::invalid_argument);
  EXPECT_THROW(action("led", {"all", 1.01, 0, 0, "solid"}), std::invalid_argument);
  EXPECT_THROW(action("gimbal_move_to", {26 * degree, 0, 1, 1}), std::invalid_argument);
  EXPECT_THROW(action("pwm_duty", {1, std::nan("")}), std::invalid_argument);
}

TEST(Requests, EveryRowMakesOnePlainRequestThatDoesNotBlock) {
  for (const Command& each : table) {
    std::vector<Value> values;
    values.reserve(each.arguments.size());
    for (const Term& term : each.arguments) {
      values.push_back(term.field.choices.empty() ? Value(term.field.maximum)
                                                  : Value(term.field.choices.back()));
    }
    const std::string line = each.render(Value::list(values));
    EXPECT_NO_THROW(frame_request(line, first_seq)) << line;
    if (line.find(" move") != std::string::npos || line.find("recenter") != std::string::npos) {
      EXPECT_TRUE(line.ends_with(" wait_for_complete false")) << line;
    }
    EXPECT_FALSE(line.starts_with("gimbal recenter"));
  }
}

TEST(Replies, ComeOutInSI) {
  EXPECT_THAT(reply(Role::input, "battery", "87"), near({0.87}));
  EXPECT_THAT(reply(Role::input, "distance_1", "57.3"), near({0.573}));
  EXPECT_THAT(reply(Role::input, "distance_1", "-1"), near({0}));
  EXPECT_THAT(reply(Role::feedback, "arm", "91 41"), near({0.091, 0.041}));
  EXPECT_THAT(reply(Role::action, "read_adc", "1023"), near({3.3}));
  EXPECT_THAT(reply(Role::action, "read_chassis_position", "1 1.5 90"), near({1, -1.5, -pi / 2}));
  EXPECT_THAT(reply(Role::action, "read_chassis_attitude", "10 20 30"),
              near({20 * degree, -10 * degree, -30 * degree}));
  EXPECT_THAT(reply(Role::input, "gripper", "0"), near({0.5}));
  EXPECT_THAT(reply(Role::input, "gripper", "1"), near({1}));
  EXPECT_THAT(reply(Role::input, "gripper", "2"), near({0}));
}

TEST(Replies, ThatDoNotFitGiveNothing) {
  for (const char* text : {"None", "fail", "", "101", "-1"}) {
    EXPECT_FALSE(row(Role::input, "battery").decode_reply(text)) << text;
  }
  EXPECT_FALSE(row(Role::input, "gripper").decode_reply("3"));
  EXPECT_FALSE(row(Role::feedback, "chassis_position").decode({1}));
  EXPECT_FALSE(row(Role::feedback, "chassis_position").decode({1e300, 0}));
  EXPECT_FALSE(row(Role::event, "armor_hit").decode({7, 0}));
  EXPECT_FALSE(row(Role::event, "markers").decode({1, 8, 0.5}));
}

TEST(Events, NameTheirValues) {
  EXPECT_EQ(row(Role::event, "armor_hit").decode({1, 0}),
            Value::record({{"plate", "back"}, {"cause", "bead"}}));
  const Value markers = row(Role::event, "markers")
                            .decode({2, 8, 0.1, 0.2, 0.3, 0.4, 21, 0.5, 0.6, 0.7, 0.8})
                            .value();
  EXPECT_THAT(markers["id"].numbers(), ElementsAre(8, 21));
  EXPECT_THAT(markers["height"].numbers(), ElementsAre(0.4, 0.8));
  const Value game = row(Role::event, "game_input").decode({0, 6, 1, 0, 0, 255, 1, 199}).value();
  EXPECT_EQ(game["buttons"], Value(1));
  EXPECT_THAT(game["keys"].numbers(), ElementsAre(199));
}

TEST(Settings, CanFollowDJIsDocumentsInstead) {
  const std::vector<std::string> listed{"front_right", "front_left", "rear_right", "rear_left"};
  const Settings settings = fully_fitted(Value::record({{"wheel_order", listed},
                                                        {"wheel_query_order", listed},
                                                        {"distance_unit", "mm"},
                                                        {"arm_unit", "cm"},
                                                        {"gyro_unit", "deg/s"},
                                                        {"move_turns_clockwise", false},
                                                        {"gimbal_speed_clockwise", false},
                                                        {"gripper_codes", std::vector{0, 1, 2}}}));
  const Table other = command_table(settings);
  EXPECT_EQ(row(Role::setpoint, "wheels", other).render(wheel_speeds(settings, {0, 0.5, 0})),
            "chassis wheel w1 95 w2 -95 w3 -95 w4 95");
  EXPECT_THAT(reply(Role::input, "wheel_speeds", "0 0 0 60 120 180 240", other),
              near({4 * pi, 2 * pi, 8 * pi, 6 * pi}));
  EXPECT_THAT(reply(Role::input, "distance_1", "1000", other), near({1}));
  EXPECT_THAT(reply(Role::feedback, "arm", "50 60", other), near({0.5, 0.6}));
  EXPECT_THAT(reply(Role::action, "read_chassis_speed", "1 2 30 0 0 0 0", other),
              near({1, -2, -pi / 6}));
  EXPECT_THAT(reply(Role::input, "gripper", "2", other), near({1}));
  EXPECT_EQ(row(Role::setpoint, "gimbal", other).render(std::vector{0.0, pi}),
            "gimbal speed p 0 y 180");
  EXPECT_THAT(row(Role::action, "chassis_move", other).render(std::vector{0.0, 0.0, pi, 1.0, 1.0}),
              testing::HasSubstr(" z 180 "));
}

/// Each row of the page's table begins "| `name` | kind | `wire`".
TEST(Docs, ListExactlyTheRowsOfTheTable) {
  const std::vector<std::string> kinds{"joints",    "joints",    "signal", "signal",
                                       "parameter", "parameter", "action", "event"};
  std::set<std::string> expected;
  for (const Command& each : table) {
    expected.insert("| `" + each.name + "` | " + kinds.at(static_cast<std::size_t>(each.role)) +
                    " | `" + each.wire + "`");
  }
  std::set<std::string> documented;
  std::ifstream page("../../../docs/plugins/robomaster.md");
  bool in_section = false;
  for (std::string line; std::getline(page, line);) {
    if (line.starts_with("## ")) in_section = line == "## Commands";
    if (in_section && line.starts_with("| `")) documented.insert(line.substr(0, line.rfind(" | ")));
  }
  EXPECT_THAT(documented, testing::ContainerEq(expected));
}

}  // namespace
}  // namespace tactus::robomaster
