// The command table, second half: all that is not a joint.
#include <algorithm>
#include <cmath>

#include "table_rows.hpp"

namespace tactus::robomaster::rows {
namespace {

constexpr Range fraction{0, 1};

Term choice(std::string name, std::string meaning, const std::vector<std::string>& choices) {
  return {
      Field::text(std::move(name), std::move(meaning)).one_of(choices).defaults_to(choices.at(0))};
}

Term usually(Value value, Term term) {
  term.field = term.field.defaults_to(std::move(value));
  return term;
}

Term recoded(Term term, decltype(Term::recode) recode) {
  term.recode = std::move(recode);
  return term;
}

void add_lights_and_outputs(Table& table, const Settings& settings) {
  std::vector<std::string> parts{"bottom_all",   "bottom_front", "bottom_back", "bottom_left",
                                 "bottom_right", "top_all",      "top_left",    "top_right"};
  // "all" has been seen to fail on a robot without a gimbal.
  parts.insert(settings.has("gimbal") ? parts.begin() : parts.end(), "all");
  const auto colour = [](const char* name) {
    return usually(0.0, {quantity(name, "Brightness", "", fraction), 1.0 / 255});
  };
  const Term port = recoded(whole("port", "The PWM output", 1, 6),
                            [](double number) { return std::exp2(number - 1); });  // a bit mask

  add(table,
      {{Role::output,
        "led_color",
        "Red, green and blue of all the lights",
        "led control comp " + parts.front() + " r {} g {} b {} effect solid",
        {colour("red"), colour("green"), colour("blue")}},
       action("led", "Sets some of the lights", "led control comp {} r {} g {} b {} effect {}",
              {choice("part", "Which lights; top is the gimbal", parts), colour("red"),
               colour("green"), colour("blue"),
               choice("effect", "Only the gimbal's can scroll",
                      {"solid", "off", "pulse", "blink", "scrolling"})}),
       action("pwm_duty", "Sets an output's duty cycle", "pwm value port {} data {}",
              {port,
               {quantity("duty", "The part of each period that is high", "", fraction), 0.01, 1}},
              Effect::needs_enabled),
       action("pwm_frequency", "Sets an output's frequency", "pwm freq port {} data {}",
              {port, {quantity("frequency", "The frequency of the pulses", "Hz", {1, 50'000})}},
              Effect::needs_enabled)});
}

void add_battery_and_armor(Table& table) {
  table.push_back(reading(Role::input, "battery", "The charge that is left", "robot battery ?",
                          {{quantity("charge", "", "", fraction), 0.01}}, 1));
  add_with_readback(
      table, parameter("armor sensitivity {}",
                       usually(5, whole("armor_sensitivity", "Higher feels lighter hits", 1, 10))));
  const Term plate =
      recoded(choice("plate", "Which plate was hit",
                     {"back", "front", "left", "right", "gimbal_left", "gimbal_right"}),
              [](double index) { return index - 1; });
  add(table,
      {toggle("armor_events", "Report armor_hit", "armor event hit {}", true),
       event("armor_hit", "An armour plate was hit", "armor event hit",
             {plate, choice("cause", "What hit it", {"bead", "impact", "hand"})}, "armor_events"),
       toggle("applause_events", "Report applause", "sound event applause {}"),
       event("applause", "Somebody clapped", "sound event applause",
             {whole("count", "How many claps", 0, 255)}, "applause_events")});
}

/// One value of each thing seen, which the robot sends as a count and then row after row.
Terms columns(const std::vector<std::pair<const char*, const char*>>& names) {
  Terms terms{whole("count", "How many are in view", 0, 255)};
  for (const auto& [name, meaning] : names) {
    Term column = at(terms.size(), {Field::numbers(name, meaning)});
    column.stride = names.size();
    if (column.field.name == "angle") {
      column.field.unit = "rad";
      column.unit = degree;
    }
    terms.push_back(column);
  }
  return terms;
}

void add_recognition(Table& table) {
  const std::pair x{"x", "From the left of the image, 0 to 1"};
  const std::pair y{"y", "From the top of the image, 0 to 1"};
  const std::pair width{"width", "As a part of the image"};
  const std::pair height{"height", "As a part of the image"};
  const auto recognize = [&table](const std::string& name, const std::string& word, Terms data) {
    table.push_back(toggle("recognize_" + name, "Report " + name, "AI push " + word + " {}"));
    table.push_back(event(name, "The " + name + " that the camera sees", "AI push " + word,
                          std::move(data), "recognize_" + name));
  };
  recognize("people", "people", columns({x, y, width, height}));
  recognize("gestures", "pose",
            columns({{"id", "4 V, 5 inverted V, 6 photo"}, x, y, width, height}));
  recognize("markers", "marker",
            columns({{"id",
                      "1 stop, 4 left, 5 right, 6 forward, 8 heart, 10 to 19 digits, 20 to "
                      "45 letters"},
                     x,
                     y,
                     width,
                     height}));
  recognize("robots", "robot", columns({x, y, width, height}));
  recognize("lines", "line",
            columns({x,
                     y,
                     {"angle", "The direction of the line; each line has ten points"},
                     {"curvature", "0 is straight, up to 10"}}));
  add(table,
      {parameter("AI attribute line_color {}",
                 choice("line_color", "The colour of the lines to recognize",
                        {"blue", "red", "green", "yellow"})),
       parameter("AI attribute marker_color {}",
                 choice("marker_color", "The colour of the markers to recognize", {"red", "blue"})),
       parameter(
           "AI attribute marker_dist {}",
           usually(1.0, {quantity("marker_distance",
                                  "The distance up to which markers are recognized", "m", {0.5, 3}),
                         1, 2}))});
}

void add_media(Table& table, const Settings& settings) {
  const auto stream = [](const char* name, const char* meaning, const char* wire,
                         std::uint16_t port) {
    Command row = action(
        name, meaning, wire,
        {{Field::boolean("on", "True starts the stream, and false stops it").defaults_to(true)}});
    row.stream_port = port;
    return row;
  };
  Term keys = at(7, {Field::numbers("keys", "The codes of the keys that are down")});
  keys.stride = 1;
  add(table, {parameter("camera exposure {}", choice("exposure", "The exposure of the camera",
                                                     {"default", "small", "medium", "large"})),
              stream("video_stream", "Switches the H.264 stream, and returns its address",
                     "stream {}", settings.video_port),
              stream("audio_stream", "Switches the Opus stream, and returns its address",
                     "audio {}", settings.audio_port),
              toggle("game_messages", "Report game_input", "game_msg {}"),
              event("game_input", "Mouse and keyboard of the competition system", "game msg push",
                    {at(2, whole("buttons", "1 right, 2 left, 4 middle", 0, 255)),
                     at(3, whole("mouse_x", "Movement", -255, 255)),
                     at(4, whole("mouse_y", "Movement", -255, 255)),
                     at(5, whole("sequence", "Counts the messages", 0, 255)), keys},
                    "game_messages")});
}

void add_blaster(Table& table, const Settings& settings) {
  add_with_readback(
      table, parameter("blaster bead {}",
                       usually(1, whole("blaster_beads", "How many beads each shot fires", 1, 5))));
  Command fire = action("blaster_fire", "Fires once", "blaster fire", {}, Effect::needs_enabled);
  if (!settings.allow_blaster) fire.refusal = "the blaster fires only with allow_blaster = true";
  table.push_back(fire);
}

void add_gripper(Table& table, const Settings& settings) {
  const Term level = usually(1, whole("level", "Higher is stronger and faster", 1, 4));
  const Term opening = recoded(
      {quantity("opening", "", "", fraction)}, [codes = settings.gripper_codes](double code) {
        return static_cast<double>(std::ranges::find(codes, code) - codes.begin()) / 2;
      });
  const Term wait{Field::boolean("wait", "False returns as soon as the robot has taken the command")
                      .defaults_to(true)};
  table.push_back(action("gripper_open", "Opens the gripper", "robotic_gripper open level {}",
                         {level, wait}, Effect::needs_enabled));
  table.back().opening = 1;
  table.push_back(action("gripper_close", "Closes the gripper, fully or on an object",
                         "robotic_gripper close level {}", {level, wait}, Effect::needs_enabled));
  table.back().opening = 0;
  table.push_back(reading(Role::input, "gripper", "0 closed, 1 open, 0.5 between or unknown",
                          "robotic_gripper status ?", {opening}, 0.2));
  table.back().when_unknown = 0.5;
}

void add_sensor_adapter(Table& table, const Settings& settings) {
  const Term adapter = whole("adapter", "The id of the adapter", 1, 6);
  const Term port = whole("port", "The port on that adapter", 1, 2);
  const Term level = whole("level", "Low or high", 0, 1);
  add(table,
      {query("read_adc", "The voltage at a port", "sensor_adapter adc id {} port {} ?",
             {adapter, port}, {{quantity("voltage", "", "V"), settings.adc_volts_per_count}}),
       query("read_io_level", "The logic level at a port",
             "sensor_adapter io_level id {} port {} ?", {adapter, port}, {level}),
       query("read_pulse_period", "The duration of the last pulse at a port",
             "sensor_adapter pulse_period id {} port {} ?", {adapter, port},
             {{quantity("period", "", "s"), 0.001}}),
       toggle("io_level_events", "Report io_level", "sensor_adapter event io_level {}", true),
       event("io_level", "A port's level changed", "sensor_adapter event io_level",
             {adapter, port, level}, "io_level_events")});
}

void add_distance_sensors(Table& table, const Settings& settings) {
  table.push_back(toggle("measure_distance", "Run the distance sensors",
                         "ir_distance_sensor measure {}", true));
  const Term distance = recoded({quantity("distance", "", "m", {0, 100})},
                                [unit = settings.distance_unit_m](double wire) {
                                  return std::max(wire, 0.0) * unit;  // negative on a sensor error
                                });
  for (const int id : settings.distance_sensors) {
    table.push_back(reading(
        Role::input, "distance_" + std::to_string(id), "To the nearest thing; 0 is no reading",
        "ir_distance_sensor distance " + std::to_string(id) + " ?", {distance}, 0.1));
    table.back().when_unknown = 0;
  }
}

}  // namespace

void add_accessories(Table& table, const Settings& settings) {
  add_battery_and_armor(table);
  add_lights_and_outputs(table, settings);
  add_recognition(table);
  add_media(table, settings);
  if (settings.has("blaster")) add_blaster(table, settings);
  if (settings.has("gripper")) add_gripper(table, settings);
  if (settings.has("sensor_adapter")) add_sensor_adapter(table, settings);
  if (!settings.distance_sensors.empty()) add_distance_sensors(table, settings);
}

}  // namespace tactus::robomaster::rows
