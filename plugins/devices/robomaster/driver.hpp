// From the engine's set-points to requests. It keeps no queue of set-points: each request is made
// from the newest one, at the moment that the link is free.
#pragma once

#include <tactus/blocking_device.hpp>

#include <array>
#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "commands.hpp"
#include "joints.hpp"

namespace tactus::robomaster {

class Driver {
 public:
  /// One request that drives a group of joints.
  struct Channel {
    std::string name;
    std::string line{};  // the last one sent
    Clock::time_point sent_at{};
    bool refused = false;
  };

  Driver(const Settings& settings, const Table& table);

  /// Before each request: takes the newest target, and begins a stop if that calls for one.
  void aim(const Target& target, const AxisValues& measured);
  /// Begins a stop. `cancel` is a further request, for a move that the robot runs by itself.
  void stop(const std::string& cancel = {});
  /// The robot's mode decides which requests it takes.
  void set_robot_mode(const std::string& mode) { robot_mode_ = mode; }

  /// The next request of a stop under way. These go ahead of everything else.
  std::optional<std::string> next_stop();
  /// Has a refused part of a stop sent again, as a refused set-point is.
  void stop_refused(const std::string& line);
  /// The channel whose `line` should be sent now, or null.
  Channel* next_for_chassis(Clock::time_point now);
  Channel* next_for_modules(Clock::time_point now);

  /// When to look for a new set-point next.
  Clock::time_point next_look(Clock::time_point now) const;
  const Channel& chassis() const { return channels_.front(); }
  /// A whole stop that ends with the wheels at zero in any mode, for the end of a connection.
  std::vector<std::string> last_stop(const std::string& cancel);

 private:
  std::string line_for(const Channel& channel, const AxisValues& position,
                       const AxisValues& velocity);
  std::string wheels_line(const AxisValues& velocity);
  bool refresh(Channel& channel, Clock::time_point now);

  const Settings& settings_;
  const Table& table_;
  std::vector<Axis> joints_;
  std::vector<Channel> channels_;  // the chassis, then the modules
  std::deque<std::string> stops_;
  std::string robot_mode_ = "free";
  Drive drive_ = Drive::off;
  AxisValues position_;
  AxisValues velocity_;
  std::array<double, 4> rounded_off_rpm_{};
  std::size_t last_module_ = 0;
};

}  // namespace tactus::robomaster
