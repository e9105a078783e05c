#include "core/motion/trajectory_cursor.hpp"

namespace tactus::core {

void TrajectoryCursor::begin(const Trajectory& trajectory, const Timing& timing) noexcept {
  trajectory_ = &trajectory;
  timing_ = &timing;
  end_s_ = timing.duration_s();
  time_s_ = -unlimited;
  timing_stretch_ = segment_ = {};
}

const TrajectoryCursor::Place& TrajectoryCursor::place_at(double time_s) noexcept {
  if (std::exchange(time_s_, time_s) == time_s) return place_;
  if (!timing_stretch_.holds(time_s)) enter_timing_piece();
  place_.spline_time_s = timing_piece_.position(time_s - timing_stretch_.from_s);
  if (!segment_.holds(place_.spline_time_s)) enter_segment();
  return place_;
}

void TrajectoryCursor::enter_timing_piece() noexcept {
  const std::vector<Timing::Node>& nodes = timing_->nodes();
  if (time_s_ >= end_s_) {
    timing_stretch_ = {end_s_, unlimited};
    timing_piece_ = {nodes.back().spline_time_s};
    return;
  }
  const std::size_t node = timing_->node_before(time_s_);
  timing_stretch_ = {nodes[node].time_s, nodes[node + 1].time_s};
  timing_piece_ = timing_->piece(node);
}

void TrajectoryCursor::enter_segment() noexcept {
  const Spline& spline = trajectory_->spline();
  const std::size_t segment = place_.waypoint = trajectory_->waypoint_before(place_.spline_time_s);
  const bool past_end = segment == spline.last();
  segment_ = {spline.times_s()[segment], past_end ? unlimited : spline.times_s()[segment + 1]};
  for (std::size_t joint = 0; joint < pieces_.size(); ++joint) {
    pieces_[joint] =
        past_end ? Polynomial{spline.knots(segment)[joint].position} : spline.piece(segment, joint);
  }
}

void TrajectoryCursor::sample(double time_s, std::span<double> position) noexcept {
  const double spline_time_s = place_at(time_s).spline_time_s;
  for (std::size_t joint = 0; joint < position.size(); ++joint)
    position[joint] = pieces_[joint].position(spline_time_s - segment_.from_s);
}

}  // namespace tactus::core
