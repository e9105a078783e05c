// A model in motion: one step of MuJoCo for each set-point.
#pragma once

#include <tactus/device.hpp>
#include <tactus/support/arm_state.hpp>

#include <array>
#include <vector>

#include "joint_servo.hpp"
#include "model.hpp"

namespace tactus::physics {

using ByJoint = std::array<double, max_joints>;

class Simulation {
 public:
  /// At rest at its home. Throws std::runtime_error if it cannot even hold still there.
  explicit Simulation(Model model);

  const Model& model() const { return model_; }
  /// The processor time that a step at home takes.
  double step_time_s() const { return step_time_s_; }
  /// Two bodies, one of them the robot's, that overlap at home; or none.
  const std::vector<std::string>& overlapping() const { return overlapping_; }

  // For the loop thread.
  void read(Feedback& feedback) noexcept;
  /// `push` is an outside effort on each joint.
  void write(const Setpoint& setpoint, const ByJoint& push = {}) noexcept;
  const support::ArmState& truth() const noexcept { return state_; }

 private:
  enum class Mode : std::uint8_t { brake, follow, effort };

  void go_home();
  void try_it_out();
  void find_overlap();

  void enter(Mode mode, const Setpoint& setpoint) noexcept;
  void step(const Setpoint& setpoint, const ByJoint& push) noexcept;
  void tune(std::size_t joint) noexcept;
  void brake() noexcept;
  void follow(const Setpoint& setpoint) noexcept;
  ByJoint effort_for(const ByJoint& velocity, const ByJoint& acceleration) noexcept;
  const char* trouble() const noexcept;
  void step_back(const char* reason) noexcept;
  void measure() noexcept;

  Model model_;
  const mjModel* m_;
  Owned<mjData> data_;
  Guard guard_;
  std::vector<JointServo> servos_;
  std::vector<mjtNum> last_good_qpos_;
  std::vector<mjtNum> motion_;  // scratch, by degree of freedom, as is the next
  std::vector<mjtNum> force_;
  support::ArmState state_;
  support::ArmState target_;
  ByJoint effort_{};
  Mode mode_ = Mode::brake;
  std::size_t next_to_tune_ = 0;
  std::array<char, TACTUS_REASON_SIZE> fault_{};  // until the next read
  double step_time_s_ = unlimited;
  std::vector<std::string> overlapping_;
};

}  // namespace tactus::physics
