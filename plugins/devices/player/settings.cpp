#include "settings.hpp"

#include <algorithm>

#include "protocol.hpp"

namespace tactus::player {
namespace {

constexpr double ten_hertz_driver_delay_s = 0.15;
constexpr double simulator_delay_s = 0.05;

Field number(const char* name, const char* meaning, const char* unit, double low, double high) {
  return Field::number(name, meaning).in(unit).range(low, high);
}

Clock::duration duration_of(const Value& seconds) {
  return std::chrono::duration_cast<Clock::duration>(Seconds(seconds.number()));
}

Joint joint_along(BaseAxis base_axis, const Value& values) {
  const bool turns = is_angle(slot_of(base_axis));
  double delay_s = values["simulate"].boolean() ? simulator_delay_s : ten_hertz_driver_delay_s;
  if (!values["delay_s"].is_none()) delay_s = values["delay_s"].number();
  Joint joint = Joint::base(
      base_axis, values[turns ? "max_turn_rate_rad_s" : "max_speed_m_s"].number(),
      values[turns ? "max_turn_acceleration_rad_s2" : "max_acceleration_m_s2"].number(), delay_s);
  joint.tolerance = values[turns ? "tolerance_rad" : "tolerance_m"].number();
  return joint;
}

std::vector<Joint> joints_from(const Value& values) {
  std::vector<Joint> joints;
  for (const std::string& name : values["axes"].texts()) {
    const auto base_axis =
        static_cast<BaseAxis>(std::ranges::find(base_axis_names, name) - base_axis_names.begin());
    if (index_of(joints, name)) throw SettingError("axes", "'" + name + "' is listed twice");
    if (values["interface"].text() != "position3d" && !is_planar(slot_of(base_axis))) {
      throw SettingError("axes", "a planar interface has forward, left and turn, but no '" + name +
                                     "': use interface = \"position3d\"");
    }
    joints.push_back(joint_along(base_axis, values));
  }
  if (joints.empty()) throw SettingError("axes", "name at least one axis, such as \"forward\"");
  return joints;
}

}  // namespace

std::vector<Field> Settings::fields() {
  return {
      Field::text("host", "The Player server's name or IPv4 address").defaults_to("127.0.0.1"),
      Field::integer("port", "The server's TCP port").range(1, 65535).defaults_to(6665),
      Field::text("key", "The key that a 1.x server was started with, of up to 32 bytes")
          .optional()
          .secret(),
      Field::text("interface",
                  "The device's interface. Stage and most drivers offer position2d alone, which "
                  "1.x calls position; the two names differ only on a 1.6 server that has both")
          .one_of({"position3d", "position2d", "position"})
          .defaults_to("position3d"),
      Field::integer("index", "Which device of that interface").range(0, 65535).defaults_to(0),
      Field::texts("axes", "The body axes that the robot can drive; each becomes a joint")
          .one_of({base_axis_names.begin() + 1, base_axis_names.end()})
          .defaults_to(Value::list({"forward", "turn"})),
      Field::text("command_angle_unit",
                  "The angle unit of position3d commands to a 1.5 server: arcseconds unless set. "
                  "Its Segway driver needs degrees")
          .one_of({"arcseconds", "degrees"})
          .optional(),
      Field::boolean("simulate", "Start tactus-sim-player and use it in place of host and port")
          .defaults_to(false),
      Field::text("simulated_dialect", "The version of Player that the simulator speaks")
          .one_of({"1.5", "1.6", "3.x"})
          .defaults_to("3.x"),
      number("max_speed_m_s", "The speed limit of forward, left and up", "m/s", 0.01, 20)
          .defaults_to(0.5),
      number("max_acceleration_m_s2", "The acceleration limit of forward, left and up", "m/s^2",
             0.01, 100)
          .defaults_to(1.0),
      number("max_turn_rate_rad_s", "The speed limit of roll, pitch and turn", "rad/s", 0.02, 20)
          .defaults_to(1.0),
      number("max_turn_acceleration_rad_s2", "The acceleration limit of roll, pitch and turn",
             "rad/s^2", 0.01, 100)
          .defaults_to(2.0),
      number("tolerance_m", "How near its target forward, left or up counts as arrived", "m", 0.001,
             1)
          .defaults_to(0.01),
      number("tolerance_rad",
             "How near its target roll, pitch or turn counts as arrived. The 1.x position "
             "interface reports whole degrees",
             "rad", 0.001, 1)
          .defaults_to(0.02),
      number("delay_s",
             "From a command to the state that shows it. Unless set, 0.15, which suits a 10 Hz "
             "driver, or 0.05 with simulate",
             "s", 0.02, 2)
          .optional(),
      number("stall_timeout_s", "How long the motors may stall before that is a fault; 0: for ever",
             "s", 0, 3600)
          .defaults_to(1.0),
      number("silence_timeout_s", "With no new state for this long, the robot is offline", "s",
             0.05, 60)
          .defaults_to(0.5),
      number("reply_timeout_s", "How long the server may take to greet, or to answer a request",
             "s", 0.1, 60)
          .defaults_to(2.0),
      number("open_timeout_s",
             "How long the driver may take to start, and again to send its first state", "s", 0.1,
             120)
          .defaults_to(10.0),
  };
}

Settings Settings::from(const Value& values) {
  Settings settings{
      .host = values["host"].text(),
      .port = static_cast<std::uint16_t>(values["port"].integer()),
      .key = values["key"].text(),
      .interface = values["interface"].text(),
      .index = static_cast<std::uint32_t>(values["index"].integer()),
      .command_angle_unit = values["command_angle_unit"].text(),
      .simulate = values["simulate"].boolean(),
      .simulated_dialect = values["simulated_dialect"].text(),
      .joints = joints_from(values),
      .stall_timeout = duration_of(values["stall_timeout_s"]),
      .silence_timeout = duration_of(values["silence_timeout_s"]),
      .reply_timeout = duration_of(values["reply_timeout_s"]),
      .open_timeout = duration_of(values["open_timeout_s"]),
  };
  if (settings.host.empty()) throw SettingError("host", "give the server's name or address");
  if (settings.key.size() > key_size) {
    throw SettingError("key", "a Player key has at most " + std::to_string(key_size) +
                                  " bytes, and this has " + std::to_string(settings.key.size()));
  }
  for (const Joint& joint : settings.joints) {
    settings.max_speed[slot_of(joint.base_axis)] = joint.velocity;
  }
  return settings;
}

}  // namespace tactus::player
