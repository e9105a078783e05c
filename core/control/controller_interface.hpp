#pragma once

#include <tactus/controller.hpp>
#include <tactus/rt/gauge.hpp>

#include <deque>
#include <span>
#include <vector>

#include "core/control/diagnostic.hpp"
#include "core/control/shared_numbers.hpp"
#include "core/motion/limits.hpp"
#include "core/motion/robot_kinematics.hpp"

namespace tactus::core {

class LoopRobot;

/// The two callbacks that the loop makes, and what they give.
struct ControllerCalls {
  void* controller = nullptr;
  void (*start)(void*, tactus_control_step*) = nullptr;  // may be null
  void (*update)(void*, tactus_control_step*) = nullptr;
  Output output = Output::position;
};

/// The loop's end of one controller: it refreshes the inputs, trusts nothing that comes back, and
/// keeps the controller to its time budget.
class ControllerInterface {
 public:
  struct Setup {
    std::int32_t number = 0;  // among the engine's controllers
    ClientId client = 0;
    std::size_t joint_count = 0;
    std::int64_t period_ns = 0;
    std::int64_t budget_ns = 0;
    std::int64_t (*now_ns)() noexcept = nullptr;
  };

  explicit ControllerInterface(const Setup& setup) : setup_(setup) {}

  // Before the loop starts. What these return stays where it is.
  const tactus_robot_reading& add_input(std::size_t number, LoopRobot& robot);
  const tactus_numbers& add_input(const SharedNumbers& source);
  void connect(const ControllerCalls& calls) { calls_ = calls; }

  // The loop thread. After a diagnostic that is not ok, the output means nothing.
  /// `holding` is the output that would leave the robot as it is.
  Diagnostic start(std::int64_t now_ns, std::span<const double> holding) noexcept;
  Diagnostic update(std::int64_t now_ns) noexcept;
  /// Every number in it is finite.
  std::span<const double> output() const noexcept {
    return std::span(output_).first(setup_.joint_count);
  }
  bool repeats() const noexcept { return step_.repeats != 0; }
  /// After Reason::controller_gave_up.
  std::string_view reason() const noexcept;

  // Any thread.
  Output kind() const noexcept { return calls_.output; }
  CommandMode mode() const noexcept {
    return kind() == Output::velocity ? CommandMode::velocity_command
                                      : CommandMode::position_command;
  }
  std::int32_t number() const noexcept { return setup_.number; }
  ClientId client() const noexcept { return setup_.client; }
  bool is_being_called() const noexcept { return calling_.get(); }

 private:
  struct RobotInput {
    std::size_t number = 0;
    LoopRobot* robot = nullptr;
    RobotKinematics kinematics;
    std::array<Pose, max_chains> tcp{};
    std::array<Twist, max_chains> tcp_velocity{};
    tactus_robot_reading reading{};
  };
  struct NumbersInput {
    const SharedNumbers* source = nullptr;
    std::vector<double> draft;
    std::vector<double> values;
    tactus_numbers reading{};
  };

  Diagnostic refresh_inputs() noexcept;
  Diagnostic call(void (*callback)(void*, tactus_control_step*), std::int64_t now_ns) noexcept;
  bool has_overrun(std::int64_t took_ns) noexcept;

  Setup setup_;
  ControllerCalls calls_;
  std::deque<RobotInput> robots_;
  std::deque<NumbersInput> numbers_;
  JointValues output_{};
  ControlStep step_{};
  std::int64_t cycles_ = 0;
  std::int64_t overrun_ns_ = 0;
  rt::Gauge<bool> calling_;
};

}  // namespace tactus::core
