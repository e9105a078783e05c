// Inertias in other frames, and of several bodies together.
#pragma once

#include <tactus/links.hpp>

#include <array>

namespace tactus::support {

/// The same body, given in the frame in which its own frame has that pose.
inline Inertia moved(const Inertia& of, const Pose& pose) {
  using namespace geometry;
  const Quaternion back = inverse(pose.orientation);
  const std::array<Vector, 3> axes{rotated(back, {1, 0, 0}), rotated(back, {0, 1, 0}),
                                   rotated(back, {0, 0, 1})};
  const auto moment = [&](std::size_t row, std::size_t column) {
    const Vector& axis = axes[column];
    return dot(axes[row], {dot({of.ixx, of.ixy, of.ixz}, axis), dot({of.ixy, of.iyy, of.iyz}, axis),
                           dot({of.ixz, of.iyz, of.izz}, axis)});
  };
  const Vector centre = sum(pose.position, rotated(pose.orientation, of.centre));
  return {of.mass_kg,   centre,       moment(0, 0), moment(0, 1),
          moment(0, 2), moment(1, 1), moment(1, 2), moment(2, 2)};
}

/// Of two bodies, given in one frame, that are fixed to each other.
inline Inertia joined(const Inertia& a, const Inertia& b) {
  using namespace geometry;
  const double mass_kg = a.mass_kg + b.mass_kg;
  const double share = mass_kg > 0 ? b.mass_kg / mass_kg : 0;
  const double reduced_kg = a.mass_kg * share;
  const Vector d = sum(b.centre, scaled(a.centre, -1));
  return {mass_kg,
          sum(a.centre, scaled(d, share)),
          a.ixx + b.ixx + reduced_kg * (d.y * d.y + d.z * d.z),
          a.ixy + b.ixy - reduced_kg * d.x * d.y,
          a.ixz + b.ixz - reduced_kg * d.x * d.z,
          a.iyy + b.iyy + reduced_kg * (d.x * d.x + d.z * d.z),
          a.iyz + b.iyz - reduced_kg * d.y * d.z,
          a.izz + b.izz + reduced_kg * (d.x * d.x + d.y * d.y)};
}

}  // namespace tactus::support
