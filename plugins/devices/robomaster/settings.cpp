#include "settings.hpp"

#include <tactus/support/odometry.hpp>

#include <algorithm>
#include <cmath>
#include <set>

namespace tactus::robomaster {
namespace {

using Texts = std::vector<std::string>;
using Numbers = std::vector<double>;

Field port(const char* name, const char* meaning, int usual) {
  return Field::integer(name, meaning).range(1, 65535).defaults_to(usual);
}

Field wheels(const char* name, const char* meaning, const Texts& order) {
  return Field::texts(name, meaning).one_of(order).of_length(4).defaults_to(order);
}

std::uint16_t port_in(const Value& value) { return static_cast<std::uint16_t>(value.integer()); }

double metres_per(const Value& unit) { return unit.text() == "cm" ? 0.01 : 0.001; }

template <typename Item>
std::vector<Item> distinct(const char* name, std::vector<Item> items) {
  if (std::set(items.begin(), items.end()).size() != items.size()) {
    throw SettingError(name, "no item may appear twice");
  }
  return items;
}

std::vector<int> ids_in(const Value& values, const char* name) {
  std::vector<int> ids;
  for (const double id : values[name].numbers()) {
    if (id != std::floor(id)) throw SettingError(name, "each item must be a whole number");
    ids.push_back(static_cast<int>(id));
  }
  return distinct(name, ids);
}

Range range_in(const Value& values, const char* name) {
  const Numbers ends = values[name].numbers();
  if (ends.at(0) >= ends.at(1)) throw SettingError(name, "the lower end must come first");
  return {ends[0], ends[1]};
}

std::string host_in(const Value& values) {
  const std::string& host = values["host"].text();
  if (values["simulate"].boolean()) return "127.0.0.1";
  if (host.empty()) {
    throw SettingError("host",
                       "give the robot's address as host, or host = \"auto\" to wait for its "
                       "broadcast, or simulate = true");
  }
  if (host.find_first_of(":/ ") != std::string::npos) {
    throw SettingError("host", "expected an IPv4 address or a name alone; a port goes in port");
  }
  return host;
}

std::string listen_address_for(const std::string& host, const Value& chosen) {
  if (!chosen.is_none()) return chosen.text();
  return host.starts_with("127.") || host == "localhost" ? "127.0.0.1" : "0.0.0.0";
}

}  // namespace

std::vector<Field> declared_settings() {
  return support::Imperfections::after({
      Field::text("host", "The robot's address, or \"auto\" to wait for its broadcast")
          .optional()
          .host()
          .identifying(),
      Field::boolean("simulate", "Drive tactus-sim-robomaster on loopback, whatever host says")
          .defaults_to(false),
      port("port", "The robot's TCP port for commands", 40923).identifying(),
      port("event_port", "The robot's TCP port for events", 40925),
      port("push_port", "This computer's UDP port for pushes; robots can share it", 40924),
      port("discovery_port", "This computer's UDP port for the robot's broadcast", 40926),
      port("video_port", "The robot's video port, as video_stream reports it", 40921),
      port("audio_port", "The robot's audio port, as audio_stream reports it", 40922),
      Field::text("listen_address",
                  "Where pushes and broadcasts are received; by default loopback for a robot on "
                  "loopback, otherwise every interface")
          .optional(),

      Field::texts("modules", "What is fitted to the chassis")
          .one_of({"gimbal", "blaster", "arm", "gripper", "sensor_adapter"})
          .defaults_to(Value::list()),
      Field::numbers("servos", "The ids of the servos, other than the two that drive the arm")
          .range(1, 3)
          .defaults_to(Value::list()),
      Field::numbers("distance_sensors", "The ids of the infrared distance sensors")
          .range(1, 4)
          .defaults_to(Value::list()),
      Field::boolean("allow_blaster", "Let the action blaster_fire shoot").defaults_to(false),
      Field::boolean(
          "trust_servo_zero",
          "Move a servo that has only ever read 0. Some firmware always answers 0, and the "
          "servo would then jump")
          .defaults_to(false),

      Field::number("max_speed",
                    "The speed limit of the joints forward and left, and of the chassis actions")
          .in("m/s")
          .range(0.1, 3.5)
          .defaults_to(1.0),
      Field::number("max_turn_speed",
                    "The speed limit of the joint turn, and of the chassis actions")
          .in("rad/s")
          .range(0.2, 10.4)
          .defaults_to(3.0),
      Field::number("max_gimbal_speed", "The speed limit of the joints gimbal_yaw and gimbal_pitch")
          .in("rad/s")
          .range(0.1, 7.854)
          .defaults_to(3.0),
      Field::numbers("arm_x_range",
                     "The lowest and highest value of arm_x, measured forward from the arm's "
                     "calibrated origin")
          .in("m")
          .range(-0.5, 0.5)
          .of_length(2)
          .defaults_to(Numbers{0.07, 0.22}),
      Field::numbers(
          "arm_z_range",
          "The lowest and highest value of arm_z, measured up from the arm's calibrated origin")
          .in("m")
          .range(-0.5, 0.5)
          .of_length(2)
          .defaults_to(Numbers{-0.1, 0.15}),
      Field::number("delay_s",
                    "How long the robot takes to report the effect of a command. Raise it if the "
                    "robot swings back and forth at the end of a move")
          .in("s")
          .range(0.02, 2)
          .defaults_to(0.15),
      Field::number("send_rate_hz", "How often a changing set-point is sent")
          .in("Hz")
          .range(5, 50)
          .defaults_to(50.0),
      Field::number("reply_timeout_s", "A request unanswered for this long ends the connection")
          .in("s")
          .range(0.3, 8)
          .defaults_to(1.0),
      Field::number("silence_timeout_s", "With no push for this long the robot is offline")
          .in("s")
          .range(0.1, 8)
          .defaults_to(0.5),

      Field::number("wheel_radius", "The radius of each wheel")
          .in("m")
          .range(0.02, 0.2)
          .defaults_to(0.05),
      Field::number("wheel_lever", "Half the track plus half the wheelbase")
          .in("m")
          .range(0.05, 1)
          .defaults_to(0.2),
      wheels("wheel_order", "The wheels that w1 to w4 drive",
             {"front_right", "front_left", "rear_left", "rear_right"}),
      wheels("wheel_query_order", "The wheels in the reply to a speed query",
             {"front_left", "front_right", "rear_left", "rear_right"}),
      Field::boolean("move_turns_clockwise", "Whether a positive z in a chassis move is clockwise")
          .defaults_to(true),
      Field::boolean("gimbal_speed_clockwise", "Whether a positive gimbal yaw speed is clockwise")
          .defaults_to(true),
      Field::boolean(
          "unlisted_stops",
          "Also cancel an action with DJI's undocumented chassis, gimbal or gripper stop")
          .defaults_to(true),
      Field::text("gyro_unit", "The unit of the turn rate in the reply to a speed query")
          .one_of({"rad/s", "deg/s"})
          .defaults_to("rad/s"),
      Field::text("distance_unit", "The unit of the distance sensors' replies")
          .one_of({"cm", "mm"})
          .defaults_to("cm"),
      Field::text("arm_unit", "The unit in which the robot takes and reports the arm's position")
          .one_of({"mm", "cm"})
          .defaults_to("mm"),
      Field::number("adc_full_scale", "The sensor adapter's reply at 3.3 V")
          .range(1, 65536)
          .defaults_to(1023.0),
      Field::numbers("gripper_codes", "The gripper's replies for closed, between and open")
          .range(0, 2)
          .of_length(3)
          .defaults_to(Numbers{2, 0, 1}),
  });
}

Settings::Settings(const Value& values)
    : simulate(values["simulate"].boolean()),
      imperfections(support::Imperfections::from(values, simulate)),
      endpoint{host_in(values), port_in(values["port"]), port_in(values["event_port"])},
      listen_address(
          listen_address_for(endpoint.host, simulate ? Value() : values["listen_address"])),
      push_port(port_in(values["push_port"])),
      discovery_port(port_in(values["discovery_port"])),
      video_port(port_in(values["video_port"])),
      audio_port(port_in(values["audio_port"])),
      modules(distinct("modules", values["modules"].texts())),
      servos(ids_in(values, "servos")),
      distance_sensors(ids_in(values, "distance_sensors")),
      allow_blaster(values["allow_blaster"].boolean()),
      trust_servo_zero(values["trust_servo_zero"].boolean()),
      max_speed_m_s(values["max_speed"].number()),
      max_turn_rad_s(values["max_turn_speed"].number()),
      max_gimbal_rad_s(values["max_gimbal_speed"].number()),
      arm_x_m(range_in(values, "arm_x_range")),
      arm_z_m(range_in(values, "arm_z_range")),
      delay_s(values["delay_s"].number()),
      send_period(from_seconds(1 / values["send_rate_hz"].number())),
      reply_timeout(from_seconds(values["reply_timeout_s"].number())),
      silence_timeout(from_seconds(values["silence_timeout_s"].number())),
      wheel_radius_m(values["wheel_radius"].number()),
      wheel_lever_m(values["wheel_lever"].number()),
      wheel_order(distinct("wheel_order", values["wheel_order"].texts())),
      wheel_query_order(distinct("wheel_query_order", values["wheel_query_order"].texts())),
      move_turns_clockwise(values["move_turns_clockwise"].boolean()),
      gimbal_speed_clockwise(values["gimbal_speed_clockwise"].boolean()),
      unlisted_stops(values["unlisted_stops"].boolean()),
      gyro_unit_rad_s(values["gyro_unit"].text() == "deg/s" ? support::radians_per_degree : 1),
      distance_unit_m(metres_per(values["distance_unit"])),
      arm_unit_m(metres_per(values["arm_unit"])),
      adc_volts_per_count(3.3 / values["adc_full_scale"].number()),
      gripper_codes(ids_in(values, "gripper_codes")) {
  if (allow_blaster && !has("blaster")) {
    throw SettingError("allow_blaster", "add \"blaster\" to modules as well");
  }
}

bool Settings::has(std::string_view module) const {
  return std::ranges::find(modules, module) != modules.end();
}

}  // namespace tactus::robomaster
