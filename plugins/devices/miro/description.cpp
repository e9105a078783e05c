#include "description.hpp"

#include <cmath>
#include <stdexcept>

namespace tactus::miro {
namespace {

using support::radians_per_degree;

constexpr double feedback_delay_s = 0.08;  // a tick each way, the robot's own, and the network
constexpr std::uint16_t sounds_in_p1 = 30;
constexpr std::uint16_t sounds_in_p2 = 23;

std::vector<Joint> joints(const NeckAngles& neck_speeds_rad_s) {
  // The accelerations are those with which the robot's own controller brakes a wheel.
  constexpr double braking_m_s2 = 0.8;
  std::vector<Joint> joints{
      Joint::base(BaseAxis::forward, top_wheel_speed_m_s, braking_m_s2, feedback_delay_s),
      Joint::base(BaseAxis::turn, top_wheel_speed_m_s / half_track_m, braking_m_s2 / half_track_m,
                  feedback_delay_s)};
  joints[forward_joint].tolerance = 0.005;
  joints[turn_joint].tolerance = 0.02;
  for (std::size_t i = 0; i < neck_joints.size(); ++i) {
    const NeckJoint& neck = neck_joints[i];
    joints.push_back({.name = neck.name,
                      .takes = Takes::position,
                      .lower = neck.lower_deg * radians_per_degree,
                      .upper = neck.upper_deg * radians_per_degree,
                      .velocity = neck_speeds_rad_s[i],
                      .acceleration = 4 * neck_speeds_rad_s[i],
                      .home = neck.home_deg * radians_per_degree,
                      .delay_s = feedback_delay_s,
                      .tolerance = 0.03});
  }
  return joints;
}

std::vector<SharedLimit> wheel_limits() {
  return {{"left_wheel", {1, -half_track_m, 0, 0, 0}, top_wheel_speed_m_s},
          {"right_wheel", {1, half_track_m, 0, 0, 0}, top_wheel_speed_m_s}};
}

/// A vector of the tilted body, in the level frame of the base.
Vector tilted(double x, double z) {
  return {x * std::cos(tilt_rad) + z * std::sin(tilt_rad), 0,
          z * std::cos(tilt_rad) - x * std::sin(tilt_rad)};
}

/// From the floor under the wheels' axle to the tip of the nose.
Chain head_chain() {
  constexpr double axle_height_m = 0.045;
  Vector to_lift = tilted(0.0022, 0.0357);
  to_lift.z += axle_height_m;
  return {.name = "head",
          .joints = {first_neck_joint, first_neck_joint + 1, first_neck_joint + 2},
          .axes = {{0, 1, 0}, tilted(0, 1), {0, 1, 0}},
          .offsets = {to_lift, tilted(0, 0.1201), {0, 0, 0}, tilted(0.0994, 0.025)},
          .flange = {support::orientation_from(0, tilt_rad, 0), {0, 0, 0}}};
}

std::vector<Signal> signals() {
  constexpr bool writable = true;
  constexpr bool needs_enabled = true;
  const auto named = [](Signal signal, std::vector<std::string> elements) {
    signal.element_names = std::move(elements);
    return signal;
  };
  return {{"tail", "-1 droops, 0 rests, 1 wags", "", 1, -1, 1, writable, needs_enabled},
          {"ear_rotate", "How far each ear is turned", "", 2, 0, 1, writable, needs_enabled},
          {"eyelid_closure", "0 is open, 1 shut", "", 1, 0, 1, writable, needs_enabled},
          {"lights_max_drive", "The light pattern's greatest brightness", "", 1, 0, 255, writable},
          {"lights_dphase", "The pattern's phase step between two LEDs", "", 1, 0, 255, writable},
          {"lights_phase", "The pattern's phase; advance it to animate", "", 1, 0, 255, writable},
          {"lights_amp", "The pattern's amplitude", "", 1, 0, 255, writable},
          {"lights_off", "The pattern's offset (not a switch)", "", 1, -128, 127, writable},
          named({"lights_rgb", "The pattern's colour", "", 3, 0, 255, writable},
                {"red", "green", "blue"}),
          {"lights_raw", "Red, green, blue of each LED: left front to back, then right", "", 18, 0,
           255, writable},
          {"battery", "The battery's voltage", "V"},
          {"temperature", "The robot's temperature", "degC"},
          {"accel_head", "The head's accelerometer, in the robot's own unit", "", 3},
          {"accel_body", "The body's accelerometer, in the robot's own unit", "", 3},
          {"eyelid_measured", "The eyelids' closure, as the robot reports it"},
          {"sonar", "The range ahead of the nose; 0 is no echo", "m"},
          {"dip_switches", "The DIP switches, as bits", "", 1, 0, 255},
          named({"light", "What each light sensor sees", "", 4, 0, 255},
                {"front_left", "front_right", "rear_left", "rear_right"}),
          {"touch_head", "1 for each pad on the head that is touched", "", 4, 0, 1},
          {"touch_body", "1 for each pad on the body that is touched", "", 4, 0, 1},
          {"cliff", "The two floor sensors; low means no floor", "", 2, 0, 15},
          {"battery_low", "1 while the robot says that its battery is low", "", 1, 0, 1},
          {"stalled", "1 while the robot says that a motor is stalled", "", 1, 0, 1},
          {"error_code", "The error code of the robot's P1 processor", "", 1, 0, 255}};
}

std::vector<Action> actions() {
  constexpr bool keeps_limits = true;
  return {
      {"body_move",
       "Drive to a pose relative to this one, by the robot's own planner",
       {Field::number("x", "Forward").in("m").range(-3, 3).defaults_to(0.0),
        Field::number("y", "To the left").in("m").range(-3, 3).defaults_to(0.0),
        Field::number("theta", "The turn to the left").in("rad").range(-pi, pi).defaults_to(0.0)},
       Action::Effect::moves,
       keeps_limits},
      {"blink",
       "Blink once or twice",
       {Field::number("duration_s", "How long it takes").in("s").range(0.02, 5).defaults_to(0.4),
        Field::boolean("twice", "Make it a double blink").defaults_to(false)},
       Action::Effect::needs_enabled},
      {"play_sound",
       "Play a sound that is stored on the robot",
       {Field::text("bank", "The library").one_of({"P1", "P2"}).defaults_to("P1"),
        Field::integer("index", "Up to 30 in P1, and 23 in P2").range(1, sounds_in_p1)}}};
}

template <typename Number, std::size_t count>
std::vector<double> numbers(const std::array<Number, count>& values) {
  return {values.begin(), values.end()};
}

}  // namespace

Description describe_miro(const NeckAngles& neck_speeds_rad_s) {
  return {.manufacturer = "Consequential Robotics",
          .model = "MiRo-B",
          .joints = joints(neck_speeds_rad_s),
          .chains = {head_chain()},
          .signals = signals(),
          .actions = actions(),
          .shared_limits = wheel_limits()};
}

std::span<double> signal_in(Appearance& appearance, std::string_view name) {
  if (name == "tail") return {&appearance.tail, 1};
  if (name == "ear_rotate") return appearance.ear_rotate;
  if (name == "eyelid_closure") return {&appearance.eyelid_closure, 1};
  if (name == "lights_max_drive") return {&appearance.lights_max_drive, 1};
  if (name == "lights_dphase") return {&appearance.lights_dphase, 1};
  if (name == "lights_phase") return {&appearance.lights_phase, 1};
  if (name == "lights_amp") return {&appearance.lights_amp, 1};
  if (name == "lights_off") return {&appearance.lights_off, 1};
  if (name == "lights_rgb") return appearance.lights_rgb;
  if (name == "lights_raw") return appearance.lights_raw;
  throw std::logic_error("'" + std::string(name) + "' is not a writable signal");
}

void publish_signals(const Host& host, Appearance appearance) {
  for (const Signal& signal : host.description().signals) {
    if (!signal.writable) continue;
    const std::span<double> values = signal_in(appearance, signal.name);
    host.publish_signal(signal.name, {values.begin(), values.end()});
  }
}

void publish_signals(const Host& host, const Sensors& sensors) {
  host.publish_signal("battery", {sensors.battery_v});
  host.publish_signal("temperature", {sensors.temperature_c});
  host.publish_signal("accel_head", numbers(sensors.accel_head));
  host.publish_signal("accel_body", numbers(sensors.accel_body));
  host.publish_signal("eyelid_measured", {sensors.eyelid_closure});
  host.publish_signal("sonar", {sensors.sonar_m});
  host.publish_signal("dip_switches", {static_cast<double>(sensors.dip_switches)});
  host.publish_signal("light", numbers(sensors.light));
  host.publish_signal("touch_head", numbers(sensors.touch_head));
  host.publish_signal("touch_body", numbers(sensors.touch_body));
  host.publish_signal("cliff", numbers(sensors.cliff));
}

void publish_signals(const Host& host, const State& state) {
  host.publish_signal("battery_low", {state.battery_low ? 1.0 : 0.0});
  host.publish_signal("stalled", {state.stalled ? 1.0 : 0.0});
  host.publish_signal("error_code", {static_cast<double>(state.error_code)});
}

Pulse pulse_for(std::string_view action, const Value& arguments) {
  if (action == "blink") {
    return {.blink_s = arguments["duration_s"].number(),
            .blink_twice = arguments["twice"].boolean()};
  }
  const auto index = static_cast<std::uint16_t>(arguments["index"].integer());
  if (arguments["bank"].text() == "P1") return {.sound_p1 = index};
  if (index > sounds_in_p2) {
    throw std::invalid_argument("bank P2 has sounds 1 to " + std::to_string(sounds_in_p2) +
                                ", not " + std::to_string(index));
  }
  return {.sound_p2 = index};
}

}  // namespace tactus::miro
