// What a config adds to a file that describes a robot as a tree of links. Link tactus::urdf.
#pragma once

#include <tactus/field.hpp>
#include <tactus/support/model_file.hpp>

#include <optional>
#include <string>
#include <vector>

namespace tactus::support {

// For a joint to which neither the file nor the config gives a limit.
inline constexpr double assumed_acceleration = 5;  // rad/s² or m/s²
inline constexpr double assumed_velocity_rad_s = 1;
inline constexpr double assumed_velocity_m_s = 0.25;

/// Unlike the engine's `limits`, it may go beyond what the file says.
struct JointOverride {
  std::string joint;
  std::optional<double> lower{}, upper{}, velocity{}, acceleration{}, effort{}, home{};
};

struct ModelOptions {
  std::vector<std::string> tips{};  // none: a chain for each branch
  std::string package_path{};
  std::optional<double> acceleration{};
  std::vector<JointOverride> overrides{};

  /// A plugin's own settings, followed by those that `from` reads.
  static std::vector<Field> after(std::vector<Field> own);
  static ModelOptions from(const Value& settings);
};

// For readers of other formats: read_urdf does both of these. They throw std::runtime_error.

/// Applies `acceleration` and `overrides`.
void override_joints(std::vector<Joint>& joints, const ModelOptions& options,
                     const std::string& path);

/// Assumes each velocity and acceleration limit that is still zero, with a warning. Adds a chain
/// from the root to each of the tips or, with none, along each branch.
void complete_model(ModelFile& model, const std::vector<std::string>& tips,
                    const std::string& path);

}  // namespace tactus::support
