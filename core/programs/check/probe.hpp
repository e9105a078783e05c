#pragma once

#include <tactus/device.hpp>

#include <cstdint>
#include <set>
#include <span>
#include <string>

#include "core/loader/call_buffers.hpp"
#include "core/loader/device_instance.hpp"
#include "core/motion/limiter.hpp"
#include "core/programs/check/report.hpp"
#include "core/programs/check/tally.hpp"

namespace tactus::check {

/// Calls a device's read and write at the loop's pace, and judges each call.
class Probe {
 public:
  Probe(core::DeviceInstance& device, double timeout_s, Report& report);

  /// Waits for the next cycle first.
  void read();
  /// Without set-points, they are the measured positions at rest.
  void write(Drive drive, std::span<const core::JointState> setpoints = {});

  Status status() const { return static_cast<Status>(buffers_.feedback.status); }
  std::string reason() const;
  bool needs_homing() const { return buffers_.feedback.homing_required != 0; }
  core::JointState measured(std::size_t joint) const {
    return {buffers_.position[joint], buffers_.velocity[joint]};
  }
  /// False once the device has done something after which it should not be moved.
  bool is_trustworthy() const { return problems_.empty(); }

  void report_findings();

 private:
  template <typename Call>
  void watch(Tally& tally, Call call);
  void check_numbers();
  void check_status();

  core::DeviceCalls calls_;
  const std::vector<Joint>& joints_;
  double timeout_s_;
  Report& report_;
  core::CallBuffers buffers_;
  std::int64_t deadline_ns_ = 0;
  bool was_stopped_ = false;
  Tally reads_{"read"};
  Tally writes_{"write"};
  std::set<std::string> problems_;
};

}  // namespace tactus::check
