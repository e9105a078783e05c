#pragma once

#include <vector>

#include "core/control/motion_context.hpp"
#include "core/motion/stream_smoother.hpp"

namespace tactus::core {

/// Follows the newest position or velocity command until it goes stale.
class Stream {
 public:
  struct Sample {
    std::span<const double> values;
    bool by_position = false;
    bool may_smooth = true;
    double speed_ratio = 1;  // scales velocities
    double speed_share = 1;  // of the velocity limits, on the way to positions
    std::uint64_t seqno = 0;
  };

  explicit Stream(MotionContext& context);

  void take(const Sample& sample, bool is_first) noexcept;
  Ending step() noexcept;
  bool is_half_stale() const noexcept { return 2 * silence_s() > timeout_s_; }
  std::uint64_t seqno() const noexcept { return seqno_; }
  bool by_position() const noexcept { return by_position_; }

 private:
  double silence_s() const noexcept {
    return static_cast<double>(context_.now_ns - taken_at_ns_) * 1e-9;
  }
  /// The velocity that would take a joint to the newest position in this cycle, if that is legal.
  std::optional<double> legal_step(std::size_t joint) const noexcept;
  void follow_velocities() noexcept;
  void follow_positions() noexcept;
  void follow_smoothly() noexcept;
  /// Once in each cycle: whether each of many cycles has had a sample, and those keep the limits.
  bool has_been_steady() noexcept;
  /// Of each joint's velocity limit, under the speed override and the sample's share.
  JointValues speed_shares(const JointValues& target) const noexcept;

  MotionContext& context_;
  double timeout_s_;
  StreamSmoother smoother_;
  std::vector<JointState> samples_;  // the newest, with the differences from those before
  JointSet base_joints_;
  JointValues values_{};
  JointSet changed_;  // by the newest command
  std::int64_t taken_at_ns_ = 0;
  std::uint64_t seqno_ = 0;
  double steady_cycles_ = 0;
  double cycles_needed_ = 0;
  double speed_share_ = 1;
  bool smooths_ = false;
  bool fresh_ = false;    // a command has come since the last step
  bool passing_ = false;  // the stream is legal and at the loop's rate, so it needs no smoothing
  bool by_position_ = false;
};

}  // namespace tactus::core
