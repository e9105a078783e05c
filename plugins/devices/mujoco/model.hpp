// A robot as MuJoCo simulates it and as the engine is told of it, and what ties the two together.
#pragma once

#include <tactus/support/model_options.hpp>

#include <optional>
#include <string>
#include <vector>

#include "library.hpp"

namespace tactus::physics {

struct ModelSettings {
  std::string path;
  std::string scene{};
  bool self_collision = false;
  std::optional<double> armature{};
  support::ModelOptions options{};
  double period_s = 0.001;
};

/// One of MuJoCo's joints, which is one of the robot's or mimics it.
struct Axis {
  int id = 0;
  std::size_t joint = 0;  // the robot's
  double multiplier = 1;  // its position is the robot's joint's * multiplier + offset
  double offset = 0;
  bool mimics = false;
  int qpos = 0;  // where mjData has its position
  int dof = 0;   // and its velocity and forces
};

struct Model : support::ModelFile {
  Owned<mjModel> physics;
  std::vector<Axis> axes;  // first the robot's own joints, in their order
  int home_key = -1;       // the keyframe that places all else

  std::size_t joint_count() const { return description.joints.size(); }
  void add_axis(int id, const Link& link);
  /// Sets the robot's part of qpos.
  void place(const double* position, mjData& data) const noexcept;
  /// Sums a vector over MuJoCo's degrees of freedom into one over the robot's joints.
  void gather(const mjtNum* by_dof, double* by_joint) const noexcept;
};

/// Throws std::runtime_error.
Model load_model(const ModelSettings& settings);

// The halves of load_model that depend on the format. They give no chains, and only stated limits.
Model model_from_urdf(const ModelSettings& settings);
Model model_from_mjcf(const std::string& text, const ModelSettings& settings);

}  // namespace tactus::physics
