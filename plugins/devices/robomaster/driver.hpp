// From the engine's set-points to requests. It keeps no queue of set-points: each request is made
// from the newest one, at the moment that it can go.
#pragma once

#include <tactus/blocking_device.hpp>

#include <array>
#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "commands.hpp"
#include "gimbal_hold.hpp"
#include "joints.hpp"

namespace tactus::robomaster {

class Driver {
 public:
  /// One kind of request, which drives a group of joints.
  struct Channel {
    std::string name;
    std::vector<Axis> axes;
    std::string line{};   // the last set-point sent
    std::string stop{};   // for one that takes positions: a stop that is not yet accepted
    AxisValues speeds{};  // of that set-point
    Clock::time_point sent_at{};
    int unanswered = 0;
    int refusals = 0;               // in a row
    std::int64_t confirmed_ns = 1;  // the newest target that the robot is known to have
  };
  /// Send it, and tell answered() what became of it.
  struct Order {
    std::string line;
    Channel* channel = nullptr;  // none: the robot may refuse it
    std::int64_t issued_ns = 0;
  };

  Driver(const Settings& settings, const Table& table);

  /// Before each request: takes the newest target, and begins a stop if that calls for one.
  void aim(const Target& target, const AxisValues& measured);
  void stop(const Cancel& cancel = {});
  /// After stop(): in mode gimbal_lead the chassis would go on turning towards the gimbal.
  void leave_gimbal_lead();
  /// The robot's mode decides which requests it takes.
  void set_robot_mode(const std::string& mode) { robot_mode_ = mode; }
  void set_round_trip(Clock::duration round_trip) { round_trip_ = round_trip; }

  /// The next request of a stop under way. These wait for nothing.
  std::optional<Order> next_stop();
  /// The chassis is steered even on a link without room, and so is a module that must slow down.
  std::optional<Order> next_for_chassis(Clock::time_point now);
  std::optional<Order> next_for_modules(Clock::time_point now, bool link_has_room);
  static void answered(const Order& order, bool accepted);

  /// Target::issued_ns of the newest target that the robot has confirmed for every joint.
  std::int64_t acknowledged_ns() const;
  /// When to look for a new set-point next.
  Clock::time_point next_look(Clock::time_point now) const;
  bool chassis_refuses() const { return channels_.front().refusals > 0; }
  /// A whole stop that ends with the wheels at zero in any mode, for the end of a connection.
  std::vector<std::string> last_stop(const Cancel& cancel);

 private:
  std::optional<Order> refresh(Channel& channel, Clock::time_point now, bool link_has_room);
  bool may_send(const Channel& channel, Clock::duration age, bool link_has_room) const;
  Order order(Channel* channel, std::string line) const;
  std::string line_for(const Channel& channel, const AxisValues& position,
                       const AxisValues& velocity);
  std::string wheels_line(const AxisValues& velocity);

  const Settings& settings_;
  const Table& table_;
  std::vector<Axis> joints_;
  std::vector<Channel> channels_;  // the chassis, then the modules
  std::deque<Order> stops_;
  GimbalHold gimbal_hold_;
  std::string robot_mode_ = "free";
  Drive drive_ = Drive::off;
  std::int64_t issued_ns_ = 0;
  AxisValues position_;
  AxisValues velocity_;
  Clock::duration round_trip_{};
  std::array<double, 4> rounded_off_rpm_{};
  std::size_t last_module_ = 0;
};

}  // namespace tactus::robomaster
