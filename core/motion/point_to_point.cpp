#include "core/motion/point_to_point.hpp"

#include <optional>

#ifdef WITH_CLOUD_CLIENT
#error "Ruckig's cloud client plans over the network, which the loop must never do"
#endif
#include <ruckig/ruckig.hpp>

namespace tactus::core {
namespace {

using Profile = ruckig::Trajectory<1>;

constexpr double no_distance = 1e-12;

/// One joint's way to rest, with positions counted from its start.
struct Move {
  JointState start;
  double distance = 0;
  double speed = 0;
  double acceleration = 0;
  double jerk = 0;

  bool plan(Profile& profile, std::optional<double> duration_s = {}) const noexcept {
    ruckig::InputParameter<1> input;
    input.current_position = {0};
    input.current_velocity = {start.velocity};
    input.current_acceleration = {jerk < unlimited ? start.acceleration : 0};
    input.target_position = {distance};
    input.max_velocity = {speed};
    input.max_acceleration = {acceleration};
    input.max_jerk = {jerk};
    input.minimum_duration = duration_s;
    return ruckig::Ruckig<1>().calculate(input, profile) == ruckig::Result::Working;
  }
};

JointState state_at(const Profile& profile, double time_s) noexcept {
  std::array<double, 1> position{};
  std::array<double, 1> velocity{};
  std::array<double, 1> acceleration{};
  profile.at_time(time_s, position, velocity, acceleration);
  return {position[0], velocity[0], acceleration[0]};
}

bool goes_backwards(const Profile& profile, double distance) noexcept {
  constexpr int samples = 12;
  for (int i = 1; i < samples; ++i) {
    const double velocity = state_at(profile, profile.get_duration() * i / samples).velocity;
    if (velocity * std::copysign(1.0, distance) < -1e-9) return true;
  }
  return false;
}

/// The joint's move on a clock at that rate, and whether it can be gentle and still not overshoot.
std::pair<Move, bool> move_in_motion(const Servo& servo, const PointToPoint::Goal& goal,
                                     std::size_t joint, double rate, double period_s) noexcept {
  const Limits& limits = servo.limits();
  JointState now = servo.reference();
  now = {now.position, now.velocity / rate, now.acceleration / (rate * rate)};
  const double distance = goal.position[joint] - now.position;
  // A set-point's velocity is a cycle's mean, and so half a cycle old.
  const double velocity = std::clamp(now.velocity + now.acceleration * period_s * rate / 2,
                                     -limits.velocity, limits.velocity);
  JointState start{0, velocity * now.velocity > 0 ? velocity : 0,
                   std::clamp(now.acceleration, -limits.acceleration, limits.acceleration)};
  if (!limits.limits_jerk() && start.acceleration * start.velocity <= 0) {
    // Easing off hard braking would carry the joint through standstill and back.
    const double most = std::sqrt(2 * limits.ramp_jerk * std::abs(start.velocity));
    start.acceleration = std::clamp(start.acceleration, -most, most);
  }

  // A joint that is already moving may need all of its acceleration to stop in time.
  const double share = now.velocity == 0 ? goal.acceleration_share : 1;
  Move move{start, distance, goal.speed[joint], limits.acceleration * share,
            limits.ramp_jerk * (limits.limits_jerk() ? 1 : share)};
  const double ahead = std::copysign(1.0, start.velocity) * distance;
  const double needed = stopping_distance(start, move.acceleration, move.jerk, 1e-4);
  const bool fits = std::abs(now.velocity) <= move.speed * (1 + 1e-6) &&
                    std::abs(now.acceleration) <= limits.acceleration * (1 + 1e-6) &&
                    (start.velocity == 0 || needed + std::abs(start.velocity) * 2e-4 <= ahead);
  if (!fits && !limits.limits_jerk()) move.jerk = unlimited;
  // A start that is over the speed, even by rounding, sends Ruckig into a long, needless slowing.
  if (std::abs(start.velocity) <= move.speed * 1.001) {
    const double speed = std::min(std::abs(start.velocity), move.speed * (1 - 1e-9));
    const double most = std::sqrt(2 * move.jerk * (move.speed - speed)) * (1 - 1e-6);
    move.start.velocity = std::copysign(speed, start.velocity);
    if (start.acceleration * start.velocity > 0)
      move.start.acceleration = std::clamp(start.acceleration, -most, most);
  }
  return {move, fits};
}

}  // namespace

struct PointToPoint::Leg {
  double start = 0;
  double goal = 0;
  double scale = 0;  // of the profile; zero for a joint that stays
  Profile profile;
};

PointToPoint::PointToPoint(std::size_t joint_count) : legs_(joint_count) {}
PointToPoint::~PointToPoint() = default;

bool PointToPoint::plan(const Servos& servos, const Goal& goal, double rate) noexcept {
  straight_ = true;
  for (std::size_t i = 0; i < legs_.size(); ++i) {
    const JointState& now = servos[i].reference();
    legs_[i].start = now.position;
    legs_[i].goal = goal.joints[i] ? goal.position[i] : now.position;
    legs_[i].scale = 0;
    straight_ = straight_ && (servos[i].stands() || !goal.joints[i]);
  }
  first_rate_ = rate;
  top_rate_ = 1;
  duration_s_ = 0;
  return straight_ ? plan_from_rest(servos, goal)
                   : plan_in_motion(servos, fast_enough(servos, goal));
}

// To get under a lower speed with a jerk limit, Ruckig brakes so hard that the joint can reverse.
// So the path is planned at the present speed, and the clock does the slowing.
PointToPoint::Goal PointToPoint::fast_enough(const Servos& servos, Goal goal) noexcept {
  for (std::size_t i = 0; i < legs_.size(); ++i) {
    const JointState& now = servos[i].reference();
    const Limits& limits = servos[i].limits();
    if (!goal.joints[i] || !limits.limits_jerk()) continue;
    const double gain = now.acceleration * now.velocity > 0
                            ? now.acceleration * now.acceleration / (2 * limits.jerk)
                            : 0;
    const double peak = std::min(std::abs(now.velocity) + gain, limits.velocity);
    if (peak > goal.speed[i] * 1.0005) top_rate_ = std::min(top_rate_, goal.speed[i] / peak);
  }
  for (std::size_t i = 0; i < legs_.size(); ++i) {
    goal.speed[i] = std::min(goal.speed[i] / top_rate_, servos[i].limits().velocity);
  }
  return goal;
}

// One profile for the joint that goes farthest, scaled to each of the others.
bool PointToPoint::plan_from_rest(const Servos& servos, const Goal& goal) noexcept {
  Move move{.speed = unlimited, .acceleration = unlimited, .jerk = unlimited};
  for (const Leg& leg : legs_)
    move.distance = std::max(move.distance, std::abs(leg.goal - leg.start));
  if (move.distance < no_distance) return true;

  JointValues direction;
  for (std::size_t i = 0; i < legs_.size(); ++i) {
    direction[i] = legs_[i].scale = (legs_[i].goal - legs_[i].start) / move.distance;
    if (direction[i] == 0) continue;
    const Limits& limits = servos[i].limits();
    const double size = std::abs(direction[i]);
    const double share = goal.acceleration_share;
    move.speed = std::min(move.speed, goal.speed[i] / size);
    move.acceleration = std::min(move.acceleration, limits.acceleration * share / size);
    move.jerk = std::min(move.jerk, limits.ramp_jerk * (limits.limits_jerk() ? 1 : share) / size);
  }
  move.speed =
      std::min(move.speed, shared_headroom(servos.shared_limits(), direction) / rounding_allowance);
  if (!move.plan(legs_.front().profile)) return false;
  duration_s_ = legs_.front().profile.get_duration();
  return true;
}

bool PointToPoint::plan_in_motion(const Servos& servos, const Goal& goal) noexcept {
  // A slow clock stretches braking too, so its rate rises until no joint overshoots because of it.
  std::array<Move, max_joints> moves;
  JointSet fitting;
  for (first_rate_ = std::max(first_rate_, 0.01);; first_rate_ = std::min(first_rate_ * 1.5, 1.0)) {
    for (std::size_t i = 0; i < legs_.size(); ++i) {
      if (!goal.joints[i]) continue;
      const auto [move, fits] = move_in_motion(servos[i], goal, i, first_rate_, servos.period_s());
      moves[i] = move;
      fitting[i] = fits;
    }
    if (fitting == goal.joints || first_rate_ == 1) break;
  }

  for (std::size_t i = 0; i < legs_.size(); ++i) {
    const Move& move = moves[i];
    if (!goal.joints[i] || (move.start.velocity == 0 && move.start.acceleration == 0 &&
                            std::abs(move.distance) < no_distance)) {
      continue;
    }
    if (!move.plan(legs_[i].profile)) return false;
    legs_[i].scale = 1;
    duration_s_ = std::max(duration_s_, legs_[i].profile.get_duration());
  }
  // The quicker joints take as long as the slowest, unless that would take them past their goal.
  for (std::size_t i = 0; i < legs_.size(); ++i) {
    Leg& leg = legs_[i];
    if (leg.scale == 0 || !fitting[i] || leg.profile.get_duration() == duration_s_) continue;
    Profile stretched;
    if (moves[i].plan(stretched, duration_s_) && stretched.get_duration() <= duration_s_ + 1e-9 &&
        !goes_backwards(stretched, moves[i].distance)) {
      leg.profile = stretched;
    }
  }
  return true;
}

void PointToPoint::sample(double time_s, std::span<double> position) const noexcept {
  const bool ended = time_s >= duration_s_;
  const double along = straight_ && !ended ? state_at(legs_.front().profile, time_s).position : 0;
  for (std::size_t i = 0; i < legs_.size(); ++i) {
    const Leg& leg = legs_[i];
    if (ended || leg.scale == 0 || (!straight_ && time_s >= leg.profile.get_duration())) {
      position[i] = leg.goal;
    } else {
      position[i] =
          leg.start + (straight_ ? leg.scale * along : state_at(leg.profile, time_s).position);
    }
  }
}

}  // namespace tactus::core
