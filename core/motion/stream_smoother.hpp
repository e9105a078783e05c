#pragma once

#include <cstddef>
#include <vector>

#include "core/motion/limiter.hpp"

namespace tactus::core {

/// Makes a smooth curve of a position stream that is slower than the loop.
///
/// Each sample's step is spread out by three moving averages. The first is one sample period long,
/// which takes out the staircase, and the other two take out the jitter. The curve is a weighted
/// mean of recent samples, so it never leaves their range.
class StreamSmoother {
 public:
  /// The curve reaches each sample within `longest_s`.
  StreamSmoother(std::size_t joint_count, double period_s, double longest_s);

  /// For a new stream: the curve stands there, and the sample period is not known.
  void begin(std::span<const double> position) noexcept;
  /// At most once in a cycle, before advance().
  void add(std::span<const double> sample) noexcept;
  /// Puts the curve on the newest sample.
  void catch_up() noexcept;
  void advance() noexcept;

  /// Whether samples have been coming in every cycle.
  bool at_loop_rate() const noexcept { return samples_ < 2 || interval_s_ < 1.03 * period_s_; }
  double position(std::size_t joint) const noexcept { return curves_[joint].position; }
  /// What a joint should follow in this cycle. It stays far enough behind to stop at the newest
  /// sample, should that be the last.
  JointState target(std::size_t joint, const JointState& now, const Limits& limits) noexcept;

 private:
  static constexpr std::size_t max_steps = 48;

  struct Step {
    double age_s;
    double first_s;  // the lengths of the moving averages
    double others_s;

    double length_s() const noexcept { return first_s + 2 * others_s; }
    double share_done() const noexcept;
  };

  struct Curve {
    double newest = 0;
    double position = 0;
    double velocity = 0;
    double acceleration = 0;
    Interval range;          // of the samples that it is a mean of
    bool advancing = false;  // the newest sample went on the way that the curve is going
    bool abrupt = false;     // it has exceeded the acceleration limit since it last stood or turned
  };

  void learn_interval() noexcept;
  Step next_step() const noexcept;
  /// How much later than due an ordinary sample may come.
  double late_s() const noexcept { return 2 * jitter_s_ + period_s_ + 0.0025; }
  double trusted_s(const Curve& curve, const Limits& limits) const noexcept;
  std::size_t slot(std::size_t step) const noexcept { return (oldest_ + step) % max_steps; }

  double period_s_;
  double longest_s_;
  std::vector<Curve> curves_;
  std::array<Step, max_steps> steps_{};
  std::vector<double> starts_;  // where each step began: by slot, then joint
  std::size_t oldest_ = 0;
  std::size_t step_count_ = 0;
  std::size_t samples_ = 0;
  double since_sample_s_ = 0;
  double interval_s_ = 0;
  double jitter_s_ = 0;
};

}  // namespace tactus::core
