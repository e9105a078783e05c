// The command table, first half: chassis, gimbal, arm and servos. The robot's frame is x forward,
// y right and z down, hence the negative units.
#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "table_rows.hpp"

namespace tactus::robomaster::rows {
namespace {

constexpr const char* wheel_wire = "chassis wheel w1 {} w2 {} w3 {} w4 {}";
constexpr const char* speed_wire = "chassis speed x {} y {} z {}";
constexpr double joint_poll_s = 0.05;
constexpr double arm_move_s = 3;
constexpr double default_turn_rad_s = 30 * degree;
constexpr Range two_turns{-4 * pi, 4 * pi};

Terms wheel_commands(const Settings& settings, double fastest_rad_s) {
  Terms wheels;
  for (const std::string& name : settings.wheel_order) {
    wheels.push_back({offset(name, "Positive rolls forward", "rad/s", fastest_rad_s), rpm});
  }
  return wheels;
}

Terms wheel_readings(const Settings& settings) {
  const auto& order = settings.wheel_query_order;
  Terms wheels;
  for (const char* name : {"front_left", "front_right", "rear_left", "rear_right"}) {
    const auto place = static_cast<std::size_t>(std::ranges::find(order, name) - order.begin());
    wheels.push_back(at(3 + place, {quantity(name, "Positive rolls forward", "rad/s"), rpm}));
  }
  return wheels;
}

Terms status_flags() {
  Terms flags;
  for (const char* name : {"still", "uphill", "downhill", "on_slope", "picked_up", "slipping",
                           "impact_x", "impact_y", "impact_z", "rolled_over", "still_on_slope"}) {
    flags.push_back({Field::boolean(name, "As the chassis senses it").range(0, 1)});
  }
  return flags;
}

Terms twist(double fastest_m_s, double fastest_rad_s) {
  return {{offset("forward", "Speed", "m/s", fastest_m_s), 1, 2},
          {offset("left", "Speed", "m/s", fastest_m_s), -1, 2},
          {offset("turn", "Counter-clockwise speed", "rad/s", fastest_rad_s), -degree, 1}};
}

Terms with_duration(Terms terms) {
  terms.push_back(duration());
  return terms;
}

Sweep sweep(Axis axis, double travel, double speed = unlimited) {
  return {axis, {std::min(travel, 0.0), std::max(travel, 0.0)}, std::abs(speed)};
}

/// Joints that run at these speeds for the action's duration.
Plan timed(const Settings& settings, const Value& arguments, const AxisValues& position,
           const std::vector<std::pair<Axis, double>>& speeds) {
  Plan plan{.goal = {}, .seconds = arguments["duration"].number(), .timed = true};
  for (const auto& [axis, speed] : speeds) {
    plan.goal.emplace_back(axis, position[axis] + speed * plan.seconds);
    // The stop can arrive late.
    plan.sweeps.push_back(sweep(axis, speed * (plan.seconds + settings.delay_s), speed));
  }
  return plan;
}

/// The gimbal holds its heading, so its joint turns against the chassis.
Plan with_gimbal_left_behind(Plan plan, const Settings& settings) {
  if (!settings.has("gimbal")) return plan;
  const Sweep turn = *std::ranges::find(plan.sweeps, Axis::turn, &Sweep::axis);
  plan.sweeps.push_back({Axis::gimbal_yaw, {-turn.travel.upper, -turn.travel.lower}, turn.speed});
  return plan;
}

Plan timed_drive(const Settings& settings, const Value& arguments, const AxisValues& position,
                 const BodyVelocity& velocity) {
  return with_gimbal_left_behind(timed(settings, arguments, position,
                                       {{Axis::forward, velocity.forward_m_s},
                                        {Axis::left, velocity.left_m_s},
                                        {Axis::turn, velocity.turn_rad_s}}),
                                 settings);
}

Plan plan_chassis_move(const Settings& settings, const Value& arguments,
                       const AxisValues& position) {
  const double forward = arguments["forward"].number();
  const double left = arguments["left"].number();
  const double turn = arguments["turn"].number();
  const double speed = arguments["speed"].number();
  const double turn_speed = arguments["turn_speed"].number();
  const double distance = std::hypot(forward, left);
  const support::PlanarPose end = support::advance(
      {position[Axis::x], position[Axis::y], position[Axis::yaw]}, {forward, left, 0});
  // While it turns, any part of the distance can fall on either of the body's axes.
  const auto travel = [&](Axis axis, double straight) {
    return turn == 0 ? sweep(axis, straight, speed) : Sweep{axis, {-distance, distance}, speed};
  };
  return with_gimbal_left_behind(
      {.goal = {{Axis::x, end.x_m}, {Axis::y, end.y_m}, {Axis::turn, position[Axis::turn] + turn}},
       .seconds = distance / speed + std::abs(turn) / turn_speed,
       .sweeps = {travel(Axis::forward, forward), travel(Axis::left, left),
                  sweep(Axis::turn, turn, turn_speed)},
       .cancel = {settings.unlisted_stops ? "chassis stop" : ""}},
      settings);
}

Command chassis_move(const Settings& settings) {
  const Range speed{0.1, std::min(settings.max_speed_m_s, 2.5)};
  const Range turn_speed{10 * degree, std::min(settings.max_turn_rad_s, 540 * degree)};
  return motion("chassis_move", "Moves by the robot's own controller, relative to where it stands",
                "chassis move x {} y {} z {} vxy {} vz {} wait_for_complete false",
                {{offset("forward", "Distance", "m", 5), 1, 2},
                 {offset("left", "Distance", "m", 5), -1, 2},
                 {offset("turn", "Counter-clockwise angle", "rad", 1800 * degree),
                  settings.move_turns_clockwise ? -degree : degree, 1},
                 {quantity("speed", "The speed of travel", "m/s", speed)
                      .defaults_to(std::min(0.5, speed.upper)),
                  1, 2},
                 {quantity("turn_speed", "The speed of turning", "rad/s", turn_speed)
                      .defaults_to(std::min(default_turn_rad_s, turn_speed.upper)),
                  degree}},
                [settings](const Value& arguments, const AxisValues& position) {
                  return plan_chassis_move(settings, arguments, position);
                });
}

Command chassis_speed(const Settings& settings) {
  return motion("chassis_speed", "Drives by the robot's own kinematics, in steps of 0.1 m/s",
                speed_wire, with_duration(twist(settings.max_speed_m_s, settings.max_turn_rad_s)),
                [settings](const Value& arguments, const AxisValues& position) {
                  const auto [forward, left, turn] = attainable(
                      settings, {arguments["forward"].number(), arguments["left"].number(),
                                 arguments["turn"].number()});
                  Plan plan = timed_drive(settings, arguments, position, {forward, left, turn});
                  plan.arguments = std::vector{forward, left, turn};
                  return plan;
                });
}

Command chassis_wheels(const Settings& settings) {
  const double fastest_rad_s =
      std::min(max_wheel_rad_s, settings.max_speed_m_s / settings.wheel_radius_m);
  return motion("chassis_wheels", "Turns each wheel at a speed of its own", wheel_wire,
                with_duration(wheel_commands(settings, fastest_rad_s)),
                [settings](const Value& arguments, const AxisValues& position) {
                  const BodyVelocity velocity = body_velocity(settings, arguments);
                  require_within("the turn speed", velocity.turn_rad_s,
                                 {-settings.max_turn_rad_s, settings.max_turn_rad_s});
                  return timed_drive(settings, arguments, position, velocity);
                });
}

void add_chassis(Table& table, const Settings& settings) {
  const Term x = measures(Axis::x, {quantity("x", "Forward", "m"), 1});
  const Term y = measures(Axis::y, {quantity("y", "Left", "m"), -1});
  const Terms attitude{
      at(1, measures(Axis::roll, {quantity("roll", "About x", "rad", two_turns), degree})),
      at(0, measures(Axis::pitch, {quantity("pitch", "About y", "rad", two_turns), -degree})),
      at(2, measures(Axis::yaw, {quantity("yaw", "About z", "rad", two_turns), -degree}))};

  add(table,
      {{Role::setpoint, "wheels", "", wheel_wire, wheel_commands(settings, max_wheel_rad_s)},
       {Role::setpoint, "chassis", "", speed_wire, twist(3.5, 600 * degree)},
       reading(Role::feedback, "chassis_position", "", "chassis push position", {x, y}),
       reading(Role::feedback, "chassis_attitude", "", "chassis push attitude", attitude),
       reading(Role::input, "attitude", "Roll, pitch and yaw", "chassis push attitude", attitude),
       reading(Role::input, "chassis_status",
               "Still, uphill, downhill, on a slope, picked up, slipping, impact along x, y and z, "
               "rolled over, still on a slope",
               "chassis push status", status_flags()),
       reading(Role::input, "wheel_speeds", "Front left, front right, rear left, rear right",
               "chassis speed ?", wheel_readings(settings), 0.2),
       chassis_move(settings),
       chassis_speed(settings),
       chassis_wheels(settings),
       query("read_chassis_speed", "The robot's own figures for forward, left and turn",
             "chassis speed ?", {},
             {{quantity("forward", "Speed", "m/s"), 1},
              {quantity("left", "Speed", "m/s"), -1},
              {quantity("turn", "Speed", "rad/s"), -settings.gyro_unit_rad_s}}),
       query("read_chassis_position", "x, y and the turn since connecting", "chassis position ?",
             {}, {x, y, {quantity("turn", "Counter-clockwise", "rad"), -degree}}),
       query("read_chassis_attitude", "Roll, pitch and yaw", "chassis attitude ?", {}, attitude),
       query("read_chassis_status", "The flags of chassis_status, by name", "chassis status ?", {},
             status_flags())});
}

void add_gimbal_leg(Plan& plan, const std::string& name, Axis axis, double from, double to,
                    const Value& arguments) {
  constexpr double step_rad = 0.1 * degree;  // of angles on the wire, and of speeds each second
  const double speed = arguments[name + "_speed"].number();
  const bool stands = speed < step_rad / 2;
  if (stands && std::abs(to - from) > degree) {
    throw std::invalid_argument(name + "_speed is zero, so the gimbal would never arrive");
  }
  plan.goal.emplace_back(axis, to);
  if (stands) return;
  plan.seconds += std::abs(to - from) / speed;
  plan.sweeps.push_back(sweep(axis, to - from, speed));
}

void add_gimbal(Table& table, const Settings& settings) {
  const Cancel cancel{settings.unlisted_stops ? "gimbal stop" : ""};
  const auto plan = [cancel](double pitch, double yaw, const Value& arguments,
                             const AxisValues& position) {
    Plan move{.goal = {}, .cancel = cancel};
    add_gimbal_leg(move, "pitch", Axis::gimbal_pitch, position[Axis::gimbal_pitch], pitch,
                   arguments);
    add_gimbal_leg(move, "yaw", Axis::gimbal_yaw, position[Axis::gimbal_yaw], yaw, arguments);
    return move;
  };
  const auto speed = [](const char* name) {
    return Term{quantity(name, "How fast that axis turns", "rad/s", {0, fastest_gimbal_move_rad_s})
                    .defaults_to(default_turn_rad_s),
                degree, 1};
  };
  const Terms attitude{
      measures(Axis::gimbal_pitch, {quantity("pitch", "Down", "rad", two_turns), -degree}),
      measures(Axis::gimbal_yaw, {quantity("yaw", "Left", "rad", two_turns), -degree})};

  // Changing the mode can swing the gimbal or the chassis round.
  Command mode = parameter("robot mode {}",
                           {Field::text("robot_mode", "Whether the gimbal or the chassis follows")
                                .one_of({"free", "chassis_lead", "gimbal_lead"})
                                .defaults_to("free")},
                           Effect::needs_enabled);
  mode.disturbs = {Axis::turn, Axis::gimbal_yaw};
  add_with_readback(table, mode);
  add(table, {{Role::setpoint,
               "gimbal",
               "",
               "gimbal speed p {} y {}",
               {{offset("pitch", "Down", "rad/s", fastest_gimbal_rad_s), -degree, 1},
                {offset("yaw", "Left", "rad/s", fastest_gimbal_rad_s),
                 settings.gimbal_speed_clockwise ? -degree : degree, 1}}},
              reading(Role::feedback, "gimbal", "", "gimbal push attitude", attitude),
              motion("gimbal_move", "Turns the gimbal by an angle",
                     "gimbal move p {} y {} vp {} vy {} wait_for_complete false",
                     {{offset("pitch", "Down", "rad", 55 * degree), -degree, 1},
                      {offset("yaw", "Left", "rad", 500 * degree), -degree, 1},
                      speed("pitch_speed"),
                      speed("yaw_speed")},
                     [plan](const Value& arguments, const AxisValues& position) {
                       const double pitch =
                           position[Axis::gimbal_pitch] + arguments["pitch"].number();
                       const double yaw = position[Axis::gimbal_yaw] + arguments["yaw"].number();
                       require_within("gimbal_pitch", pitch, gimbal_pitch_rad);
                       require_within("gimbal_yaw", yaw, gimbal_yaw_rad);
                       return plan(pitch, yaw, arguments, position);
                     }),
              motion("gimbal_move_to", "Turns the gimbal to an angle",
                     "gimbal moveto p {} y {} vp {} vy {} wait_for_complete false",
                     {{quantity("pitch", "Below the horizon", "rad", gimbal_pitch_rad), -degree, 1},
                      {quantity("yaw", "Left of the chassis", "rad", gimbal_yaw_rad), -degree, 1},
                      speed("pitch_speed"),
                      speed("yaw_speed")},
                     [plan](const Value& arguments, const AxisValues& position) {
                       return plan(arguments["pitch"].number(), arguments["yaw"].number(),
                                   arguments, position);
                     }),
              // The robot's own `gimbal recenter` blocks its queue, and with it any stop.
              motion("gimbal_recenter", "Turns the gimbal level and straight ahead",
                     "gimbal moveto p 0 y 0 vp {} vy {} wait_for_complete false",
                     {speed("pitch_speed"), speed("yaw_speed")},
                     [plan](const Value& arguments, const AxisValues& position) {
                       return plan(0, 0, arguments, position);
                     }),
              stopping(action("gimbal_suspend", "Lets the gimbal go limp", "gimbal suspend")),
              action("gimbal_resume", "Powers the gimbal again", "gimbal resume", {},
                     Effect::needs_enabled),
              query("read_gimbal_attitude", "Pitch and yaw", "gimbal attitude ?", {}, attitude)});
}

void add_arm(Table& table, const Settings& settings) {
  const double unit = settings.arm_unit_m;
  const int decimals = unit > 0.005 ? 1 : 0;  // whole millimetres in either unit
  const std::string move_to = "robotic_arm moveto x {} y {} wait_for_complete false";
  const auto pair = [&](const Field& x, const Field& z) {
    return Terms{measures(Axis::arm_x, {x, unit, decimals}),
                 measures(Axis::arm_z, {z, unit, decimals})};
  };
  const auto plan = [x_range = settings.arm_x_m, z_range = settings.arm_z_m](
                        double x, double z, const AxisValues& position) {
    require_within("arm_x", x, x_range);
    require_within("arm_z", z, z_range);
    return Plan{.goal = {{Axis::arm_x, x}, {Axis::arm_z, z}},
                .seconds = arm_move_s,
                .sweeps = {sweep(Axis::arm_x, x - position[Axis::arm_x]),
                           sweep(Axis::arm_z, z - position[Axis::arm_z])},
                .arguments = Value::record({{"x", x}, {"z", z}})};
  };
  const Terms anywhere = pair(offset("x", "Forward", "m", 1), offset("z", "Up", "m", 1));

  add(table, {{Role::setpoint, "arm", "", move_to, anywhere},
              reading(Role::feedback, "arm", "", "robotic_arm position ?", anywhere, joint_poll_s),
              // The robot's own relative move can answer "fail" and move all the same.
              motion("arm_move", "Moves the arm by a distance", move_to, anywhere,
                     [plan](const Value& arguments, const AxisValues& position) {
                       return plan(position[Axis::arm_x] + arguments["x"].number(),
                                   position[Axis::arm_z] + arguments["z"].number(), position);
                     }),
              motion("arm_move_to", "Moves the arm to a position", move_to,
                     pair(quantity("x", "Forward", "m", settings.arm_x_m),
                          quantity("z", "Up", "m", settings.arm_z_m)),
                     [plan](const Value& arguments, const AxisValues& position) {
                       return plan(arguments["x"].number(), arguments["z"].number(), position);
                     }),
              motion("arm_recenter", "Moves the arm to its rest position",
                     "robotic_arm recenter wait_for_complete false", {},
                     [plan](const Value&, const AxisValues& position) {
                       return plan(arm_home_x_m, arm_home_z_m, position);
                     }),
              stopping(action("arm_stop", "Stops the arm alone", "robotic_arm stop"))});
}

void add_servo(Table& table, const Settings& settings, int id) {
  const std::string name = "servo_" + std::to_string(id);
  const std::string which = "id " + std::to_string(id);
  const Term angle = measures(servo_axis(id), {offset("angle", "", "rad", pi), degree, 1});
  add(table,
      {{Role::setpoint, name, "", "servo angle " + which + " angle {} wait_for_complete false",
        Terms{angle}},
       reading(Role::feedback, name, "", "servo angle " + which + " ?",
               {measures(servo_axis(id), {quantity("angle", "", "rad", two_turns), degree})},
               joint_poll_s),
       motion(name + "_speed", "Spins the servo", "servo speed " + which + " speed {}",
              {{offset("speed", "The speed of the servo", "rad/s", max_servo_rad_s), degree, 1},
               duration()},
              [=](const Value& arguments, const AxisValues& position) {
                Plan plan = timed(settings, arguments, position,
                                  {{servo_axis(id), arguments["speed"].number()}});
                plan.cancel = {"servo speed " + which + " speed 0", name};
                return plan;
              })});
}

}  // namespace

void add_moving_parts(Table& table, const Settings& settings) {
  add_chassis(table, settings);
  if (settings.has("gimbal")) add_gimbal(table, settings);
  if (settings.has("arm")) add_arm(table, settings);
  for (const int id : settings.servos) add_servo(table, settings, id);
  if (!settings.servos.empty()) {
    // Build 62 writes a raw zero to each servo, which is also how it writes -180 degrees. So this
    // is no part of the driver's stop, and counts as motion.
    table.push_back(
        stopping(action("servo_stop", "The robot's own stop for all servos; may move them",
                        "servo stop", {}, Effect::needs_enabled)));
    for (const int id : settings.servos) table.back().disturbs.push_back(servo_axis(id));
  }
}

}  // namespace tactus::robomaster::rows
