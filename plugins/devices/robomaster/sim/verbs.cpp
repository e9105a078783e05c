// What the simulated firmware does with each verb.
#include <cmath>
#include <numbers>

#include "firmware.hpp"

namespace tactus::robomaster::sim {
namespace {

constexpr double creep_deg_s = -1.5;
constexpr double arm_mm_s = 150;
constexpr double servo_deg_s = 294;

double cut_to_tenths(double speed) { return std::trunc(speed * 10 * (1 + 1e-9)) / 10; }

}  // namespace

void Firmware::on(const std::string& verb, const std::function<void(const Words&)>& effect) {
  verbs_[verb] = [effect](const Words& request) {
    effect(request);
    return "ok";
  };
}

void Firmware::add_chassis() {
  on("robot mode", [this](const Words& request) {
    mode_ = request.choice({}, {"chassis_lead", "gimbal_lead", "free"});
    body.chassis.drive({});
    body.gimbal_yaw.run(0);
  });
  on("chassis speed", [this](const Words& request) { drive_at_speed(request); });
  on("chassis wheel", [this](const Words& request) {
    require(mode_ != "gimbal_lead");
    Wheels rpm;
    for (std::size_t i = 0; i < 4; ++i) {
      rpm[options_.wheel_order[i]] =
          std::round(request.number("w" + std::to_string(i + 1), -1000, 1000, 0));
    }
    body.chassis.drive(twist_of(rpm));
  });
  on("chassis move", [this](const Words& request) {
    body.chassis.move_by(request.number("x", -5, 5, 0), request.number("y", -5, 5, 0),
                         request.number("z", -1800, 1800, 0), request.number("vxy", 0.1, 2.5, 0.5),
                         request.number("vz", 10, 540, 30));
    block_if_asked(request, options_.blocking_moves,
                   [this] { return body.chassis.is_moving_to_goal(); });
  });
  on("chassis stop", [this](const Words&) { drive_at_speed(Words({})); });
  on("chassis push", [this](const Words& request) { set_pushes(request, "chassis"); });
  verbs_["robot mode ?"] = [this](const Words&) { return mode_ + " "; };
  verbs_["robot battery ?"] = [this](const Words&) { return print_whole(battery_percent_); };
  verbs_["chassis wheel ?"] = [this](const Words&) { return wheel_speeds(); };
  verbs_["chassis speed ?"] = [this](const Words&) {
    const Twist& twist = body.chassis.actual;
    const double per_degree = options_.gyro_unit == "rad/s" ? std::numbers::pi / 180 : 1;
    return print({twist.x_m_s, twist.y_m_s, twist.z_deg_s * per_degree}) + wheel_speeds();
  };
  verbs_["chassis position ?"] = [this](const Words&) {
    return position() + print({std::remainder(body.chassis.yaw_deg, 360) -
                               std::remainder(origin_yaw_deg_, 360)});
  };
  verbs_["chassis attitude ?"] = [this](const Words&) { return attitude(); };
  verbs_["chassis status ?"] = [this](const Words&) { return status(); };
}

void Firmware::drive_at_speed(const Words& request) {
  Twist twist{request.number("x", -3.5, 3.5, 0), request.number("y", -3.5, 3.5, 0),
              request.number("z", -600, 600, 0)};
  if (options_.speed_step) {
    twist = {cut_to_tenths(twist.x_m_s), cut_to_tenths(twist.y_m_s),
             twist.z_deg_s > 0 && twist.z_deg_s < 1 ? 0 : twist.z_deg_s};
  }
  if (options_.creep && twist.x_m_s == 0 && twist.y_m_s == 0 && twist.z_deg_s == 0) {
    twist.z_deg_s = creep_deg_s;
  }
  body.chassis.drive(twist);
}

void Firmware::add_gimbal() {
  const auto moving = [this] { return body.gimbal_pitch.goal || body.gimbal_yaw.goal; };
  const auto go_to = [this, moving](const Words& request, double pitch, double yaw) {
    const double pitch_speed = request.number("vp", 0, 540, 30);
    const double yaw_speed = request.number("vy", 0, 540, 30);
    if (is_on("suspended")) return;
    body.gimbal_pitch.go_to(pitch, pitch_speed);
    if (mode_ != "chassis_lead") body.gimbal_yaw.go_to(yaw, yaw_speed);
    block_if_asked(request, true, moving);
  };
  const auto stop = [this](const Words&) {
    body.gimbal_pitch.run(0);
    body.gimbal_yaw.run(0);
  };
  on("gimbal speed", [this](const Words& request) {
    const double pitch = request.number("p", -540, 540, 0);
    const double yaw = request.number("y", -540, 540, 0);
    if (is_on("suspended")) return;
    body.gimbal_pitch.run(pitch);
    require(mode_ != "chassis_lead" || yaw == 0);
    body.gimbal_yaw.run(yaw);
  });
  on("gimbal move", [this, go_to](const Words& request) {
    go_to(request, body.gimbal_pitch.position + request.number("p", -55, 55, 0),
          body.gimbal_yaw.position + request.number("y", -500, 500, 0));
  });
  on("gimbal moveto", [this, go_to](const Words& request) {
    go_to(request,
          request.number("p", options_.semicolons ? -25 : -20, 35, body.gimbal_pitch.position),
          request.number("y", -250, 250, body.gimbal_yaw.position));
  });
  on("gimbal recenter", [this, go_to](const Words&) {
    if (mode_ != "chassis_lead") go_to(Words({}), 0, 0);
  });
  on("gimbal stop", stop);
  on("gimbal suspend", [this, stop](const Words& request) {
    stop(request);
    set_switch("suspended", true);
  });
  on("gimbal resume", [this](const Words&) { set_switch("suspended", false); });
  on("gimbal push", [this](const Words& request) { set_pushes(request, "gimbal"); });
  verbs_["gimbal attitude ?"] = [this](const Words&) { return gimbal_attitude(); };
}

void Firmware::add_arm_and_servos() {
  const double mm = options_.arm_unit == "cm" ? 10 : 1;
  const auto go_to = [this](const Words& request, double x_mm, double y_mm) {
    body.arm_x.go_to(x_mm, arm_mm_s);
    body.arm_y.go_to(y_mm, arm_mm_s);
    block_if_asked(request, false, [this] { return body.arm_x.goal || body.arm_y.goal; });
  };
  on("robotic_arm move", [this, go_to, mm](const Words& request) {
    go_to(request, body.arm_x.position + mm * request.number("x", -1000, 1000),
          body.arm_y.position + mm * request.number("y", -1000, 1000));
    require(blocked_while_ != nullptr);  // the firmware moves, and then reports a failure
  });
  on("robotic_arm moveto", [go_to, mm](const Words& request) {
    go_to(request, mm * request.number("x", -1000, 1000), mm * request.number("y", -1000, 1000));
  });
  on("robotic_arm recenter", [go_to](const Words& request) { go_to(request, 91, 41); });
  on("robotic_arm stop", [this](const Words&) {
    body.arm_x.run(0);
    body.arm_y.run(0);
  });
  verbs_["robotic_arm position ?"] = [this, mm](const Words&) {
    return print(
        {blurred(body.arm_x.position, 0.001) / mm, blurred(body.arm_y.position, 0.001) / mm},
        mm == 1 ? 0 : 1);
  };

  on("robotic_gripper open",
     [this](const Words& request) { body.gripper.go_to(1, request.number({}, 1, 4, 1)); });
  on("robotic_gripper close",
     [this](const Words& request) { body.gripper.go_to(0, request.number({}, 1, 4, 1)); });
  on("robotic_gripper stop", [this](const Words&) { body.gripper.run(0); });
  verbs_["robotic_gripper status ?"] = [this](const Words&) {
    if (gripper_code) return print_whole(*gripper_code);
    const double opening = body.gripper.position;
    return print_whole(options_.gripper_codes.at((opening > 0 ? 1 : 0) + (opening == 1 ? 1 : 0)));
  };

  const auto servo = [this](const Words& request) -> Motor& {
    return body.servos.at(static_cast<std::size_t>(request.number("id", 1, 3)) - 1);
  };
  on("servo angle", [servo](const Words& request) {
    servo(request).go_to(request.number("angle", -180, 180), servo_deg_s);
  });
  on("servo speed", [servo](const Words& request) {
    servo(request).run(request.number("speed", -servo_deg_s, servo_deg_s));
  });
  on("servo recenter", [servo](const Words& request) { servo(request).go_to(0, servo_deg_s); });
  on("servo stop", [this](const Words&) {
    for (Motor& each : body.servos) each.run(0);
  });
  verbs_["servo angle ?"] = [this, servo](const Words& request) {
    const double angle_deg = blurred(servo(request).position, degree);
    return print({options_.servos_read_zero ? 0 : angle_deg}, 1);
  };
}

void Firmware::add_accessories() {
  on("blaster bead",
     [this](const Words& request) { beads_ = static_cast<int>(request.number({}, 1, 8)); });
  on("blaster fire", [this](const Words&) { shots_ += beads_; });
  verbs_["blaster bead ?"] = [this](const Words&) { return print_whole(beads_); };
  on("armor sensitivity",
     [this](const Words& request) { sensitivity_ = static_cast<int>(request.number({}, 1, 10)); });
  verbs_["armor sensitivity ?"] = [this](const Words&) { return print_whole(sensitivity_); };
  on("armor event", [this](const Words& request) { set_switch("armor", request.is_on("hit")); });
  on("sound event",
     [this](const Words& request) { set_switch("sound", request.is_on("applause")); });
  on("pwm value", [this](const Words& request) {
    request.number("port", 0, 0xffff);
    pwm_percent_ = request.number("data", 0, 100);
  });
  on("pwm freq", [](const Words& request) {
    request.number("port", 0, 0xffff);
    request.number("data", 0, 0xffff);
  });
  on("led control", [this](const Words& request) {
    const std::string part =
        request.choice("comp", {"all", "top_all", "top_left", "top_right", "bottom_all",
                                "bottom_front", "bottom_back", "bottom_left", "bottom_right"});
    const std::string effect =
        request.choice("effect", {"solid", "off", "pulse", "blink", "scrolling"});
    for (const char* colour : {"r", "g", "b"}) request.number(colour, 0, 255);
    require(part.starts_with("bottom") ? effect != "scrolling" : !lacks("gimbal"));
  });

  // Each port reads something of its own: adapter 1, port 2 counts as 12.
  const auto port = [](const Words& request) {
    return 10 * request.number("id", 1, 6) + request.number("port", 1, 2);
  };
  verbs_["sensor_adapter adc ?"] = [port](const Words& request) {
    return print_whole(10 * port(request));
  };
  verbs_["sensor_adapter io_level ?"] = [port](const Words& request) {
    return print_whole(std::fmod(port(request), 2));
  };
  verbs_["sensor_adapter pulse_period ?"] = [port](const Words& request) {
    return print_whole(port(request));
  };
  on("sensor_adapter event",
     [this](const Words& request) { set_switch("sensor_adapter", request.is_on("io_level")); });

  on("ir_distance_sensor measure",
     [this](const Words& request) { set_switch("distance", request.is_on()); });
  // Sensors 1 to 4 look forward, right, back and left in a square room of 6 m.
  verbs_["ir_distance_sensor distance ?"] = [this](const Words& request) {
    const double bearing =
        (body.chassis.yaw_deg + 90 * (request.number({}, 1, 4) - 1)) * std::numbers::pi / 180;
    const auto to_wall = [](double from_m, double part) {
      return std::abs((std::copysign(3, part) - from_m) / part);
    };
    const double distance_m = std::min({to_wall(body.chassis.x_m, std::cos(bearing)),
                                        to_wall(body.chassis.y_m, std::sin(bearing)), 10.0});
    const double per_m = options_.distance_unit == "cm" ? 100 : 1000;
    return is_on("distance") ? print({distance_m * per_m}, 1) : print_whole(0);
  };
}

void Firmware::add_camera() {
  on("AI push", [this](const Words& request) {
    const std::set<std::string> before = switches_;
    int exclusive = 0;
    for (const std::string name : {"people", "pose", "marker", "robot", "line"}) {
      if (request.text(name)) set_switch(name, request.is_on(name));
      if (name != "line" && is_on(name)) ++exclusive;
    }
    if (exclusive > 1) switches_ = before;
    require(exclusive <= 1);
  });
  on("AI attribute", [](const Words& request) {
    if (request.text("line_color")) request.choice("line_color", {"red", "blue", "green"});
    if (request.text("marker_color")) request.choice("marker_color", {"red", "blue"});
    request.number("marker_dist", 0.5, 3, 1);
  });
  on("camera exposure",
     [](const Words& request) { request.choice({}, {"default", "small", "medium", "large"}); });
  for (const std::string name : {"stream", "audio", "game_msg"}) {
    if (name == "game_msg" && !options_.semicolons) continue;  // it came after build 62
    on(name + " on", [this, name](const Words&) { set_switch(name, true); });
    on(name + " off", [this, name](const Words&) { set_switch(name, false); });
  }
}

void Firmware::set_pushes(const Words& request, const std::string& object) {
  bool rates_are_known = true;
  for (const std::string attribute : {"position", "attitude", "status"}) {
    std::string name = object;
    name.append(" ").append(attribute);
    if (request.text(attribute)) set_switch(name, request.is_on(attribute));
    int& hz = push_hz_.try_emplace(name, 10).first->second;
    const auto asked = static_cast<int>(request.number(
        request.text("freq") ? "freq" : attribute.substr(0, 1) + "freq", 0, 1000, hz));
    const bool known = std::set{1, 5, 10, 20, 30, 50}.contains(asked);
    if (known) hz = asked;
    rates_are_known = rates_are_known && known;
  }
  require(rates_are_known || object == "gimbal");
}

}  // namespace tactus::robomaster::sim
