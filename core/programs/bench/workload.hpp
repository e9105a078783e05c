#pragma once

#include <tactus/frontend.hpp>

#include <atomic>
#include <cstdint>

namespace tactus::core {

/// The benchmark's frontend: it reads every state, and keeps each simulated robot on a trajectory.
class Workload final : public Frontend {
 public:
  static const FrontendPlugin* plugin();

  explicit Workload(Engine& engine) : engine_(engine) {}

  void start() override;
  void on_state(const RobotState& state) override;
  void stop() override {}

  std::uint64_t states_read() const { return states_read_; }
  /// Those of them in which the robot was moving along a trajectory.
  std::uint64_t states_moving() const { return states_moving_; }

 private:
  void queue_lap(std::size_t robot, const std::vector<double>& start);

  Engine& engine_;
  ClientId client_ = 0;
  std::atomic<std::uint64_t> states_read_ = 0;
  std::atomic<std::uint64_t> states_moving_ = 0;
};

/// A smooth lap of four seconds, well inside the reduced limits, that ends where it starts.
std::vector<Waypoint> lap_from(const std::vector<double>& start, const std::vector<Joint>& joints);

}  // namespace tactus::core
