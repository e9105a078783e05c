#pragma once

#include <tactus/device.hpp>

#include <array>
#include <cstdint>
#include <set>
#include <span>
#include <string>

#include "core/loader/device_instance.hpp"
#include "core/motion/limiter.hpp"
#include "core/programs/check/report.hpp"
#include "core/programs/check/tripwire.hpp"

namespace tactus::check {

/// Calls a device's read and write at the loop's pace, and judges each call.
class Probe {
 public:
  Probe(const core::DeviceInstance& device, double timeout_s, Report& report);

  /// Waits for the next cycle first.
  void read();
  /// Without set-points, they are the measured positions at rest.
  void write(Drive drive, std::span<const core::JointState> setpoints = {});

  Status status() const { return static_cast<Status>(feedback_.status); }
  std::string reason() const;
  bool needs_homing() const { return feedback_.homing_required != 0; }
  core::JointState measured(std::size_t joint) const {
    return {position_[joint], velocity_[joint]};
  }
  /// False once the device has done something after which it should not be moved.
  bool is_trustworthy() const { return problems_.empty(); }

  void report_findings();

 private:
  // Room beyond the most joints, so that writing past the end is seen and harms nothing.
  using Column = std::array<double, 2 * max_joints>;

  struct Tally {
    const char* call;
    std::int64_t count = 0;
    std::int64_t wall_ns = 0;
    std::int64_t worst_ns = 0;
    std::int64_t cpu_ns = 0;
    std::int64_t allocating = 0;
    std::int64_t locking = 0;
    std::int64_t blocking = 0;
  };

  template <typename Call>
  void watch(Tally& tally, Call call);
  void check_numbers();
  void check_status();
  void report_tally(const Tally& tally);

  const core::DeviceInstance& device_;
  const std::vector<Joint>& joints_;
  double timeout_s_;
  Report& report_;
  Column position_{};
  Column velocity_{};
  Column effort_{};
  Feedback feedback_{};
  std::int64_t deadline_ns_ = 0;
  bool was_stopped_ = false;
  Tally reads_{"read"};
  Tally writes_{"write"};
  std::set<std::string> problems_;
};

}  // namespace tactus::check
