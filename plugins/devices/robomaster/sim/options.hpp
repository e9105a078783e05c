#pragma once

#include <tactus/support/imperfections.hpp>

#include <cstdint>
#include <string>
#include <vector>

namespace tactus::robomaster::sim {

/// The command line; main.cpp says what each option means.
struct Options {
  std::string address = "127.0.0.1";
  std::uint16_t port = 0;
  std::uint16_t event_port = 0;
  std::uint16_t control_port = 0;
  std::uint16_t push_port = 40924;
  std::string announce_to;
  std::uint16_t announce_port = 40926;
  bool trace = false;
  support::Imperfections imperfections;

  bool semicolons = true;
  bool split_replies = false;
  bool merge_replies = false;
  std::string stale_fragment;
  bool silent = false;
  bool speed_step = true;
  bool creep = true;
  bool blocking_moves = false;
  bool servos_read_zero = false;
  std::vector<std::string> without;

  std::vector<std::string> wheel_order{"front_right", "front_left", "rear_left", "rear_right"};
  std::vector<std::string> wheel_query_order{"front_left", "front_right", "rear_left",
                                             "rear_right"};
  std::string gyro_unit = "rad/s";
  std::string distance_unit = "cm";
  std::string arm_unit = "mm";
  std::vector<int> gripper_codes{2, 0, 1};
};

}  // namespace tactus::robomaster::sim
