#include "description.hpp"

#include "protocol.hpp"

namespace tactus::reynard {
namespace {

// Reynard has no acceleration limit. These reach its top speeds in a few of its 50 ms steps.
constexpr double base_acceleration_m_s2 = 0.5;
constexpr double arm_acceleration_rad_s2 = 8;
// A velocity waits for our exchange and Reynard's step; the result, for its wire and our exchange.
constexpr double delay_s = 0.1;

Joint arm_joint(const char* name) {
  return {.name = name,
          .takes = Takes::velocity,
          .acceleration = arm_acceleration_rad_s2,
          .delay_s = delay_s,
          .tolerance = 0.002};
}

constexpr bool keeps_limits = true;

std::vector<Joint> joints() {
  std::vector<Joint> joints{
      Joint::base(BaseAxis::forward, top_speeds[0], base_acceleration_m_s2, delay_s),
      Joint::base(BaseAxis::left, top_speeds[1], base_acceleration_m_s2, delay_s), arm_joint("q1"),
      arm_joint("q2"), arm_joint("q3")};
  for (std::size_t i = 0; i < all_joints; ++i) {
    joints[i].lower = lower_limits[i];
    joints[i].upper = upper_limits[i];
    joints[i].velocity = top_speeds[i];
  }
  return joints;
}

/// As Reynard's page draws it: the shoulder is 165 mm along y from the position that it reports.
Chain chain_to_tip() {
  return {.name = "tip",
          .joints = {0, 1, 2, 3, 4},
          .axes = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {0, 0, 1}, {0, 0, 1}},
          .offsets = {{}, {}, {0, 0.165, 0}, {0.17, 0, 0}, {0.17, 0, 0}, {0.06, 0, 0}}};
}

Field position_of(std::size_t joint, const char* name, const char* meaning) {
  return Field::number(name, meaning)
      .in(joint < base_joints ? "m" : "rad")
      .range(lower_limits[joint], upper_limits[joint]);
}

}  // namespace

Description describe_reynard() {
  return {
      .manufacturer = "Robot Raconteur",
      .model = "Reynard the Robot",
      .joints = joints(),
      .chains = {chain_to_tip()},
      .signals = {{.name = "color",
                   .meaning = "The body's red, green and blue",
                   .length = 3,
                   .minimum = 0,
                   .maximum = 1,
                   .writable = true,
                   .element_names = {"red", "green", "blue"}}},
      .actions = {{"say",
                   "Shows a message on Reynard's web page",
                   {Field::text("message", "Plain text")}},
                  {"teleport",
                   "Puts the base somewhere at once",
                   {position_of(0, "x", "Joint forward"), position_of(1, "y", "Joint left")},
                   Action::Effect::moves,
                   keeps_limits},
                  {"set_arm_position",
                   "Puts the arm in a pose at once",
                   {position_of(2, "q1", "The shoulder"), position_of(3, "q2", "The elbow"),
                    position_of(4, "q3", "The wrist")},
                   Action::Effect::moves,
                   keeps_limits}},
      .events = {{"new_message",
                  "Somebody has written in the chat box of Reynard's web page",
                  {Field::text("message", "What they wrote")}}},
  };
}

}  // namespace tactus::reynard
