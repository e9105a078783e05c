#include "core/motion/line_walker.hpp"

#include "core/motion/limiter.hpp"

namespace tactus::core {
namespace {

// Joint speed per TCP speed. Above the first a singularity is near, and below the second the joints
// cannot do what is asked at all.
constexpr double highest_gain = 200;
constexpr double lowest_gain = 0.02;
constexpr double longest_tcp_step = 0.05;

}  // namespace

double ChainTwists::size() const noexcept {
  double size = 0;
  for (std::size_t chain = 0; chain < max_chains; ++chain) {
    if (chains[chain]) size += length(of_chain[chain].linear) + length(of_chain[chain].angular) / 3;
  }
  return size;
}

LineWalker::LineWalker(const Description& robot) : robot_(robot), kinematics_(robot) {}

JointSet LineWalker::joints_of(const ChainTwists& twists) const noexcept {
  JointSet joints;
  for (std::size_t chain = 0; chain < kinematics_.size(); ++chain) {
    if (!twists.chains[chain]) continue;
    for (const std::uint32_t joint : robot_.chains[chain].joints) joints[joint] = true;
  }
  return joints;
}

JointValues LineWalker::joint_velocities(const JointValues& position, const ChainTwists& twists,
                                         const ToolPoses& tools) const noexcept {
  JointValues velocity{};
  for (std::size_t chain = 0; chain < kinematics_.size(); ++chain) {
    if (!twists.chains[chain]) continue;
    if (!robot_.chains[chain].is_base) {
      kinematics_[chain].add_inverse(position, twists.of_chain[chain], tools[chain], velocity);
      continue;
    }
    for (const std::uint32_t joint : robot_.chains[chain].joints) {
      velocity[joint] += component_of(twists.of_chain[chain], robot_.joints[joint].base_axis);
    }
  }
  return velocity;
}

void LineWalker::begin(const JointValues& position, const ChainTwists& twists,
                       const ToolPoses& tools) noexcept {
  position_ = position;
  twists_ = twists;
  tools_ = tools;
  time_s_ = 0;
  gain_ = 5 * highest_gain;  // so that it can back out of where it stopped before
  obstacle_ = Obstacle::none;
  for (std::size_t chain = 0; chain < kinematics_.size(); ++chain) {
    if (twists.chains[chain]) starts_[chain] = kinematics_[chain].pose(position, tools[chain]);
  }
}

bool LineWalker::step(double until_s) noexcept {
  const std::size_t count = robot_.joints.size();
  const JointValues velocity = joint_velocities(position_, twists_, tools_);
  const double speed = length(velocity, count);
  const double gain = speed / twists_.size();
  const double whole_s = 1 / std::hypot(speed / stride, twists_.size() / longest_tcp_step);
  // The last two steps share what is left, so that neither is tiny.
  const double left_s = until_s - time_s_;
  const double step_s = left_s <= whole_s ? left_s : std::min(whole_s, left_s / 2);

  JointValues next = position_;
  for (std::size_t i = 0; i < count; ++i) next[i] += velocity[i] * step_s;
  bool reached = gain >= lowest_gain &&
                 gain <= std::max(std::exchange(gain_, gain), highest_gain) &&
                 reach(next, time_s_ + step_s);
  for (std::size_t i = 0; i < count; ++i)
    reached = reached && std::abs(next[i] - position_[i]) < 2 * stride;
  if (!reached) {
    obstacle_ = Obstacle::reach;
    return false;
  }

  const double share = share_in_range(next);
  if (share < 1e-6) return false;
  for (std::size_t i = 0; i < count; ++i) position_[i] += share * (next[i] - position_[i]);
  time_s_ = step_s == left_s && share == 1 ? until_s : time_s_ + share * step_s;
  return true;
}

bool LineWalker::reach(JointValues& position, double time_s) const noexcept {
  std::array<Pose, max_chains> goals{};
  const auto is_arm = [&](std::size_t chain) {
    return twists_.chains[chain] && !robot_.chains[chain].is_base;
  };
  for (std::size_t chain = 0; chain < kinematics_.size(); ++chain) {
    if (!is_arm(chain)) continue;
    goals[chain] = advanced(starts_[chain], twists_.of_chain[chain], time_s);
    if (kinematics_[chain].holds_orientation()) continue;
    // What it could not turn in earlier steps is given up, not made up.
    goals[chain].orientation = advanced(kinematics_[chain].pose(position_, tools_[chain]),
                                        twists_.of_chain[chain], time_s - time_s_)
                                   .orientation;
  }
  // Chains that share a joint disturb each other, less in each round.
  const int rounds = twists_.chains.count() > 1 ? 4 : 1;
  for (int round = 0; round < rounds; ++round) {
    for (std::size_t chain = 0; chain < kinematics_.size(); ++chain) {
      if (is_arm(chain) && !kinematics_[chain].reach(position, goals[chain], tools_[chain]))
        return false;
    }
  }
  return true;
}

double LineWalker::share_in_range(const JointValues& next) noexcept {
  double share = 1;
  for (std::size_t i = 0; i < robot_.joints.size(); ++i) {
    const Joint& joint = robot_.joints[i];
    const double kept = keep_in_range(next[i], {position_[i]}, {joint.lower, joint.upper});
    if (std::abs(kept - next[i]) < 1e-9) continue;
    const double own = (kept - position_[i]) / (next[i] - position_[i]);
    if (own >= share) continue;
    share = own;
    obstacle_ = Obstacle::joint_end;
    joint_at_end_ = i;
  }
  return share;
}

}  // namespace tactus::core
