#include "settings.hpp"

#include <algorithm>

#include "protocol.hpp"

namespace tactus::player {
namespace {

/// The defaults that depend on the robot.
struct Defaults {
  double delay_s;
  Distance tolerance;
};
/// A Pioneer reports at 10 Hz. Its slowest turn, 0.11 rad/s, lasts for at least 0.2 s.
constexpr Defaults real_robot{0.15, {0.02, 0.05}};
constexpr Defaults simulator{0.05, {0.01, 0.02}};

Field number(const char* name, const char* meaning, const char* unit, double low, double high) {
  return Field::number(name, meaning).in(unit).range(low, high);
}

Clock::duration duration_of(const Value& seconds) {
  return std::chrono::duration_cast<Clock::duration>(Seconds(seconds.number()));
}

const Defaults& defaults_for(const Value& values) {
  return values["simulate"].boolean() ? simulator : real_robot;
}

double number_or(const Value& given, double otherwise) {
  return given.is_none() ? otherwise : given.number();
}

Distance tolerance_from(const Value& values) {
  const Distance usual = defaults_for(values).tolerance;
  return {number_or(values["tolerance_m"], usual.m), number_or(values["tolerance_rad"], usual.rad)};
}

Joint joint_along(BaseAxis base_axis, const Value& values) {
  const bool turns = is_angle(slot_of(base_axis));
  const double delay_s = number_or(values["delay_s"], defaults_for(values).delay_s);
  Joint joint = Joint::base(
      base_axis, values[turns ? "max_turn_rate_rad_s" : "max_speed_m_s"].number(),
      values[turns ? "max_turn_acceleration_rad_s2" : "max_acceleration_m_s2"].number(), delay_s);
  joint.tolerance = turns ? tolerance_from(values).rad : tolerance_from(values).m;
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
  return support::Imperfections::after({
      Field::text("host", "The Player server's name or IPv4 address")
          .defaults_to("127.0.0.1")
          .host()
          .identifying(),
      Field::integer("port", "The server's TCP port")
          .range(1, 65535)
          .defaults_to(6665)
          .identifying(),
      Field::text("key", "The key that a 1.x server was started with, of up to 32 bytes")
          .optional()
          .secret(),
      Field::text("interface",
                  "The device's interface. Stage and most drivers offer position2d alone, which "
                  "1.x calls position; the two names differ only on a 1.6 server that has both")
          .one_of({"position3d", "position2d", "position"})
          .defaults_to("position3d")
          .identifying(),
      Field::integer("index", "Which device of that interface")
          .range(0, 65535)
          .defaults_to(0)
          .identifying(),
      Field::texts("axes", "The body axes that the robot can drive; each becomes a joint")
          .one_of({base_axis_names.begin() + 1, base_axis_names.end()})
          .defaults_to(Value::list({"forward", "turn"})),
      Field::text("command_angle_unit",
                  "The angle unit of position3d commands to a 1.5 server: arcseconds unless set. "
                  "Its Segway driver needs degrees")
          .one_of({"arcseconds", "degrees"})
          .optional(),
      Field::text("base_driver",
                  "The driver that moves the robot, if the server names one in front of it, such "
                  "as deadstop or vfh. Its known faults are then handled too")
          .one_of({"create", "p2os", "roomba", "stage", "vfh"})
          .optional(),
      Field::boolean("position_control",
                     "Fill in the position fields of position3d commands to a 1.5 server, which "
                     "allows go_to_pose. Its stock drivers read only the speeds")
          .defaults_to(false),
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
      number("tolerance_m",
             "How near its target forward, left or up counts as arrived. The default is 0.02, or "
             "0.01 for the simulator",
             "m", 0.001, 1)
          .optional(),
      number("tolerance_rad",
             "How near its target roll, pitch or turn counts as arrived. The default is 0.05, or "
             "0.02 for the simulator. The 1.x position interface reports whole degrees",
             "rad", 0.001, 1)
          .optional(),
      number("delay_s",
             "The time from sending a command until a state that shows its effect arrives. The "
             "default is 0.15, which suits a driver that reports 10 times a second, or 0.05 for "
             "the simulator",
             "s", 0.02, 2)
          .optional(),
      number("stall_timeout_s",
             "A stall of the motors that lasts this long is a fault. With 0, a stall is never a "
             "fault",
             "s", 0, 3600)
          .defaults_to(1.0),
      number("silence_timeout_s", "The robot is offline once it has sent no state for this long",
             "s", 0.05, 60)
          .defaults_to(0.7),
      number("reply_timeout_s", "How long the server may take to greet, or to answer a request",
             "s", 0.1, 60)
          .defaults_to(2.0),
      number("open_timeout_s",
             "How long the driver may take to start, and again to send its first state", "s", 0.1,
             120)
          .defaults_to(10.0),
  });
}

Settings Settings::from(const Value& values) {
  Settings settings{
      .host = values["host"].text(),
      .port = static_cast<std::uint16_t>(values["port"].integer()),
      .key = values["key"].text(),
      .interface = values["interface"].text(),
      .index = static_cast<std::uint32_t>(values["index"].integer()),
      .command_angle_unit = values["command_angle_unit"].text(),
      .base_driver = values["base_driver"].text(),
      .position_control = values["position_control"].boolean(),
      .simulate = values["simulate"].boolean(),
      .simulated_dialect = values["simulated_dialect"].text(),
      .imperfections = support::Imperfections::from(values, values["simulate"].boolean()),
      .joints = joints_from(values),
      .tolerance = tolerance_from(values),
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
