// What a simulated body really does, for tests that must not take the engine's word for it.
#pragma once

#include <tactus/support/odometry.hpp>

#include <cstdio>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace tactus::support {

/// In the engine's terms: its name for the joint, SI units, x forward, y left and z up.
struct TrueJoint {
  std::string_view name;
  double position = 0;
  double velocity = 0;
};

/// The steady clock, which is also Python's time.monotonic().
double steady_now_s();

/// One line of JSON for each change, so the last line is the present. At 64 MiB it starts again.
class TruthFile {
 public:
  /// With an empty path it does nothing. Throws if the file cannot be made.
  explicit TruthFile(const std::string& path);

  /// Call it after each step. It writes at most 200 lines a second.
  void write(double now_s, const std::vector<TrueJoint>& joints, const PlanarPose& pose = {});

 private:
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
  double written_s_ = -unlimited;
  std::string written_;
};

}  // namespace tactus::support
