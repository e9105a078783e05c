#include "core/motion/stream_smoother.hpp"

namespace tactus::core {

StreamSmoother::StreamSmoother(std::size_t joint_count, double period_s, double longest_s)
    : period_s_(period_s),
      longest_s_(longest_s),
      curves_(joint_count),
      starts_(max_steps * joint_count) {}

void StreamSmoother::begin(std::span<const double> position) noexcept {
  for (std::size_t i = 0; i < curves_.size(); ++i) curves_[i].newest = position[i];
  catch_up();
  samples_ = 0;
  interval_s_ = period_s_;
  jitter_s_ = 0;
}

void StreamSmoother::catch_up() noexcept {
  step_count_ = 0;
  for (Curve& curve : curves_) curve.position = curve.newest;
}

void StreamSmoother::learn_interval() noexcept {
  const double gap_s = std::exchange(since_sample_s_, 0);
  if (++samples_ < 2) return;
  // One long gap is the network's doing, and says little about the client's rate.
  const double believed_s = samples_ < 4 ? gap_s : std::min(gap_s, 3 * interval_s_);
  const double weight = std::max(1 / static_cast<double>(samples_ - 1), 0.05);
  interval_s_ += weight * (believed_s - interval_s_);
  jitter_s_ += weight * (std::abs(believed_s - interval_s_) - jitter_s_);
}

// The curve lags by one first and one other average. Longer ones would flatten a 10 Hz stream.
StreamSmoother::Step StreamSmoother::next_step() const noexcept {
  const double first_s = std::min(interval_s_, longest_s_ / 2);
  const double others_s =
      std::min({interval_s_ + 0.023, std::max(interval_s_, 0.08), (longest_s_ - first_s) / 2});
  return {0, first_s, others_s};
}

void StreamSmoother::add(std::span<const double> sample) noexcept {
  learn_interval();
  const Step step = next_step();
  // Samples that come very close together share a step.
  const bool shares =
      step_count_ == max_steps ||
      (step_count_ > 0 && steps_[slot(step_count_ - 1)].age_s * (max_steps - 8) < step.length_s());
  if (!shares) {
    const std::size_t place = slot(step_count_++);
    steps_[place] = step;
    for (std::size_t i = 0; i < curves_.size(); ++i) {
      starts_[place * curves_.size() + i] = curves_[i].newest;
    }
  }
  for (std::size_t i = 0; Curve& curve : curves_) {
    curve.advancing = (sample[i] - curve.newest) * curve.velocity > 0;
    curve.newest = sample[i++];
  }
}

double StreamSmoother::Step::share_done() const noexcept {
  if (age_s >= length_s()) return 1;
  const auto cube = [](double t) { return t > 0 ? t * t * t : 0; };
  const auto twice_averaged = [&](double t) {
    return cube(t) - 2 * cube(t - others_s) + cube(t - 2 * others_s);
  };
  return (twice_averaged(age_s) - twice_averaged(age_s - first_s)) /
         (6 * first_s * others_s * others_s);
}

void StreamSmoother::advance() noexcept {
  since_sample_s_ += period_s_;
  std::array<double, max_steps> share_left;
  for (std::size_t k = 0; k < step_count_; ++k) steps_[slot(k)].age_s += period_s_;
  while (step_count_ > 0 && steps_[oldest_].age_s >= steps_[oldest_].length_s()) {
    oldest_ = slot(1);
    --step_count_;
  }
  for (std::size_t k = 0; k < step_count_; ++k) share_left[k] = 1 - steps_[slot(k)].share_done();

  for (std::size_t i = 0; i < curves_.size(); ++i) {
    Curve& curve = curves_[i];
    double position = curve.newest;
    double end = curve.newest;
    curve.range = {end, end};
    for (std::size_t k = step_count_; k-- > 0;) {
      const double start = starts_[slot(k) * curves_.size() + i];
      position -= share_left[k] * (std::exchange(end, start) - start);
      curve.range = {std::min(curve.range.lowest, start), std::max(curve.range.highest, start)};
    }
    const double velocity = (position - std::exchange(curve.position, position)) / period_s_;
    if (velocity * curve.velocity <= 0) curve.abrupt = false;
    curve.acceleration = (velocity - std::exchange(curve.velocity, velocity)) / period_s_;
  }
}

// Staying a whole stopping distance behind can cost a fast stream more lag than it should have. So
// one that has kept the acceleration limit so far is trusted to go on for a few milliseconds. The
// trust ends at a late or repeated sample, and at speeds where the lag would be long regardless.
double StreamSmoother::trusted_s(const Curve& curve, const Limits& limits) const noexcept {
  if (curve.abrupt || !curve.advancing || since_sample_s_ > interval_s_ + late_s()) return 0;
  const double stopping_lag_s = std::abs(curve.velocity) / (2 * limits.acceleration);
  return std::clamp(std::min(1.5 * (0.009 - interval_s_), 0.05 - stopping_lag_s), 0.0, 0.008);
}

JointState StreamSmoother::target(std::size_t joint, const JointState& now,
                                  const Limits& limits) noexcept {
  Curve& curve = curves_[joint];
  curve.abrupt = curve.abrupt || std::abs(curve.acceleration) > limits.acceleration;
  // The limiter stays a stopping distance behind a standing target. With a jerk limit, that is
  // smooth in itself.
  if (step_count_ == 0 || limits.limits_jerk()) return {curve.position};

  // The curve's own lag pays for part of the stopping distance. Leaving the rest between the joint
  // and the curve keeps it from having to brake at each sample.
  const double trust_s = trusted_s(curve, limits);
  const double paid_s = std::max(next_step().others_s + trust_s - late_s(), 0.0);
  const double gap = std::abs(curve.position - now.position);
  const double top_speed =
      limits.acceleration * (paid_s + std::sqrt(paid_s * paid_s + 2 * gap / limits.acceleration));
  double velocity =
      std::clamp(chasing_velocity({curve.position, curve.velocity}, now, limits, period_s_),
                 -top_speed, top_speed);
  // A joint that is ahead of the curve waits for it.
  const bool among_samples = curve.range.nearest(now.position) == now.position;
  if (among_samples && velocity * curve.velocity < 0) velocity = 0;

  Limits within_samples = limits;
  const double onward = curve.velocity * trust_s;
  within_samples.lower = curve.range.lowest + std::min(onward, 0.0);
  within_samples.upper = curve.range.highest + std::max(onward, 0.0);
  velocity = limit_velocity(velocity, now, within_samples, period_s_);
  return {now.position + velocity * period_s_, velocity};
}

}  // namespace tactus::core
