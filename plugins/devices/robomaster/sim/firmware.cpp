#include "firmware.hpp"

#include <algorithm>
#include <cmath>
#include <sstream>

namespace tactus::robomaster::sim {
namespace {

std::string module_of(const std::string& object) {
  if (object == "robotic_arm") return "arm";
  if (object == "robotic_gripper") return "gripper";
  return object == "ir_distance_sensor" ? "distance_sensor" : object;
}

}  // namespace

Firmware::Firmware(const Options& options) : body(options.imperfections), options_(options) {
  add_chassis();
  add_gimbal();
  add_arm_and_servos();
  add_accessories();
  add_camera();
}

std::string Firmware::run(const Words& request) try {
  blocked_while_ = nullptr;
  require(!lacks(module_of(request.object())));
  return verbs_.at(request.verb())(request);
} catch (const Fail&) {
  return "fail";
}

void Firmware::enter_sdk_mode() {
  in_sdk_mode_ = true;
  mode_ = "chassis_lead";
  origin_x_m_ = body.chassis.x_m;
  origin_y_m_ = body.chassis.y_m;
  origin_yaw_deg_ = body.chassis.yaw_deg;
}

void Firmware::leave_sdk_mode() {
  in_sdk_mode_ = false;
  switches_.clear();
  push_hz_.clear();
  beads_ = 1;
  sensitivity_ = 5;
  pwm_percent_ = 7.5;
  body.chassis.drive({});
  for (Motor* motor : {&body.gimbal_pitch, &body.gimbal_yaw, &body.gripper}) motor->run(0);
  for (Motor& servo : body.servos) servo.run(0);  // the arm alone goes on
}

void Firmware::step(double seconds) {
  const bool gimbal_leads = in_sdk_mode_ && mode_ == "gimbal_lead";
  if (gimbal_leads) body.chassis.wanted.z_deg_s = 5 * body.gimbal_yaw.position;
  if (mode_ == "chassis_lead") body.gimbal_yaw.go_to(0, 180);
  body.gimbal_is_stabilised = mode_ != "chassis_lead" && !is_on("suspended");
  body.step(seconds);
  battery_percent_ = std::max(5.0, battery_percent_ - seconds / 120);
}

void Firmware::set_switch(const std::string& name, bool switched_on) {
  if (switched_on) {
    switches_.insert(name);
  } else {
    switches_.erase(name);
  }
}

void Firmware::block_if_asked(const Words& request, bool by_default, std::function<bool()> moving) {
  const auto wait = request.text("wait_for_complete");
  if (wait ? *wait == "true" : by_default) blocked_while_ = std::move(moving);
}

bool Firmware::lacks(const std::string& module) const {
  return std::ranges::count(options_.without, module) > 0;
}

std::vector<std::string> Firmware::pushes() {
  ++tick_;
  // Rates are whole divisions of the sample clock, so 20 Hz gives 25 and 30 Hz gives 50.
  const auto due = [this](const std::string& name) {
    return is_on(name) && tick_ % (50 / push_hz_.at(name)) == 0;
  };
  std::vector<std::string> datagrams;
  std::string chassis;
  if (due("chassis position")) chassis += " position " + position() + ";";
  if (due("chassis attitude")) chassis += " attitude " + attitude() + ";";
  if (due("chassis status")) chassis += " status " + status() + ";";
  if (!chassis.empty()) datagrams.push_back("chassis push" + chassis);
  if (due("gimbal attitude"))
    datagrams.push_back("gimbal push attitude " + gimbal_attitude() + ";");
  if (tick_ % 10 != 0) return datagrams;

  const std::string box = " 0.500 0.500 0.300 0.700";
  std::string seen;
  if (is_on("people")) seen += " people 1" + box;
  if (is_on("pose")) seen += " pose 1 4" + box;
  if (is_on("marker")) seen += " marker 1 8" + box;
  if (is_on("robot")) seen += " robot 1" + box;
  if (is_on("line")) {
    seen += " line 1";
    for (int point = 9; point >= 0; --point) seen += " 0.500 0." + std::to_string(point) + " 0 0";
  }
  if (!seen.empty()) datagrams.push_back("AI push" + seen);
  if (is_on("game_msg")) {
    datagrams.push_back("game msg push [0, 6, 0, 0, 0, " + std::to_string(tick_ / 10 % 256) +
                        ", 0]");
  }
  return datagrams;
}

double Firmware::blurred(double value, double unit_in_si) {
  return value + body.drives.noise() / unit_in_si;
}

std::string Firmware::position() {
  return print(
      {blurred(body.chassis.x_m - origin_x_m_, 1), blurred(body.chassis.y_m - origin_y_m_, 1)});
}

std::string Firmware::attitude() {
  return print(
      {0, rolled_over ? 180.0 : 0.0, std::remainder(blurred(body.chassis.yaw_deg, degree), 360)});
}

std::string Firmware::status() const {
  const Twist& twist = body.chassis.actual;
  const bool still = std::hypot(twist.x_m_s, twist.y_m_s) < 0.002 && std::abs(twist.z_deg_s) < 0.2;
  const auto flag = [](bool value) { return value ? 1.0 : 0.0; };
  return print({flag(still), 0, 0, 0, flag(picked_up), 0, 0, 0, 0, flag(rolled_over), 0}, 0);
}

std::string Firmware::wheel_speeds() const {
  Wheels rpm = rpm_of(body.chassis.actual);
  std::string text;
  for (const std::string& name : options_.wheel_query_order) text += print_whole(rpm[name]);
  return text;
}

std::string Firmware::gimbal_attitude() {
  return print(
      {blurred(body.gimbal_pitch.position, degree), blurred(body.gimbal_yaw.position, degree)});
}

std::string Firmware::state() const {
  const Chassis& chassis = body.chassis;
  std::ostringstream json;
  json << std::boolalpha << R"({"sdk_mode": )" << in_sdk_mode_ << R"(, "mode": ")" << mode_ << '"';
  for (const auto& [name, value] : std::initializer_list<std::pair<const char*, double>>{
           {"x", chassis.x_m},
           {"y", chassis.y_m},
           {"yaw", chassis.yaw_deg},
           {"speed_x", chassis.actual.x_m_s},
           {"speed_y", chassis.actual.y_m_s},
           {"speed_z", chassis.actual.z_deg_s},
           {"gimbal_pitch", body.gimbal_pitch.position},
           {"gimbal_yaw", body.gimbal_yaw.position},
           {"arm_x", body.arm_x.position},
           {"arm_y", body.arm_y.position},
           {"servo_1", body.servos[0].position},
           {"servo_2", body.servos[1].position},
           {"servo_3", body.servos[2].position},
           {"gripper", body.gripper.position},
           {"pwm_percent", pwm_percent_},
           {"shots", shots_}}) {
    json << ", \"" << name << "\": " << value;
  }
  return json.str() + "}";
}

}  // namespace tactus::robomaster::sim
