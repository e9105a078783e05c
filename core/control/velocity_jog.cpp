#include "core/control/velocity_jog.hpp"

#include <bit>
#include <cstring>

namespace tactus::core {
namespace {

bool is_same_direction(const ChainTwists& one, const ChainTwists& other) noexcept {
  using Numbers = std::array<double, 6 * max_chains>;
  return one.chains == other.chains &&
         std::ranges::equal(std::bit_cast<Numbers>(one.of_chain),
                            std::bit_cast<Numbers>(other.of_chain),
                            [](double a, double b) { return std::abs(a - b) < 1e-9; });
}

}  // namespace

VelocityJog::VelocityJog(MotionContext& context)
    : context_(context), line_(context.robot, context.servos) {}

void VelocityJog::begin(const LoopCommand& command, const ToolPoses& tools) noexcept {
  const double period_s = context_.servos.period_s();
  until_ns_ = context_.now_ns + std::llround(std::max(command.timeout_s - period_s / 2, 0.0) * 1e9);
  ramp_ = {true, std::min(command.speed_ratio, 1.0)};
  velocity_ = command.values;
  has_line_ = false;
  if (command.kind == LoopCommand::Kind::jog_cartesian) take_twists(command, tools);
  if (has_line_ && !is_on_own_line() && context_.servos.at_rest()) begin_line();
}

void VelocityJog::take_twists(const LoopCommand& command, const ToolPoses& tools) noexcept {
  ChainTwists twists{.chains = command.chains};
  static_assert(sizeof twists.of_chain <= sizeof command.values);
  std::memcpy(twists.of_chain.data(), command.values.data(), sizeof twists.of_chain);
  speed_ = twists.size();
  const bool base_alone = command.chains == 1 && context_.robot.chains[0].is_base;
  has_line_ = !base_alone && speed_ > 1e-9;
  if (!has_line_) {
    velocity_ = base_alone ? line_.walker().joint_velocities({}, twists, tools) : JointValues{};
    return;
  }
  for (Twist& twist : twists.of_chain) twist = scaled(twist, 1 / speed_);
  // A jog that is renewed, at any speed, stays on its line.
  line_outdated_ = line_outdated_ || !is_same_direction(twists, twists_);
  twists_ = twists;
  tools_ = tools;
}

Ending VelocityJog::step() noexcept {
  Servos& servos = context_.servos;
  const bool timed_out = context_.now_ns > until_ns_;
  if (timed_out && servos.at_rest()) return Diagnostic{};
  if (timed_out || (!has_line_ && length(velocity_, servos.size()) == 0)) {
    context_.follower.stop();
    return std::nullopt;
  }
  if (has_line_) {
    // The turn onto the line was too much for the jerk limit, so it is laid again from rest.
    if (is_on_own_line() && !context_.follower.is_on_path()) must_stop_ = line_outdated_ = true;
    if (!is_on_own_line()) {
      if (turn_towards_twists()) return std::nullopt;
      begin_line();
    }
    return follow_line();
  }
  JointValues wanted;
  const double share = std::min(servos.headroom(velocity_, servos.all()), 1.0) * context_.pace();
  for (std::size_t i = 0; i < servos.size(); ++i) wanted[i] = velocity_[i] * share;
  context_.follower.leave();
  servos.steer(wanted, servos.all(), ramp_);
  return std::nullopt;
}

void VelocityJog::begin_line() noexcept {
  line_.begin(twists_, tools_);
  line_outdated_ = line_used_up_ = must_stop_ = false;
  context_.planning_work += context_.servos.size();
  context_.follower.begin(line_, {line_.walker().joints_of(twists_), 0, line_.first_rate(), false});
}

// A joystick changes direction all the time, so the robot turns in motion. For a reversal, or near
// a singularity, where nothing would be looking ahead, it stops first.
bool VelocityJog::turn_towards_twists() noexcept {
  constexpr double highest_gain = 25;  // joint speed per TCP speed
  Servos& servos = context_.servos;
  if (servos.at_rest()) return false;
  JointValues wanted =
      line_.walker().joint_velocities(servos.reference_positions(), twists_, tools_);
  const double gain = length(wanted, servos.size());
  double along = 0;
  for (std::size_t i = 0; i < servos.size(); ++i)
    along += wanted[i] * servos[i].setpoint().velocity;
  bool heading_along = along > 0;
  bool has_room = true;
  const double share = std::min(servos.headroom(wanted, servos.all()), speed_) * context_.pace();
  for (std::size_t i = 0; i < servos.size(); ++i) {
    const Limits& limits = servos[i].limits();
    const double across = servos[i].setpoint().velocity - wanted[i] * along / (gain * gain);
    // The line's first step takes up what is left, which a jerk limit makes less.
    const double period_s = servos.period_s();
    const double slack = std::min(limits.acceleration * period_s / 2,
                                  limits.jerk * period_s * period_s + along / gain / 50);
    heading_along = heading_along && std::abs(across) <= slack;
    wanted[i] *= share;
    has_room = has_room && std::abs(permitted_velocity(wanted[i], servos[i].reference().position,
                                                       limits, servos.period_s()) -
                                    wanted[i]) < 1e-9;
  }
  const bool may_turn = along > 0 && gain < highest_gain && !must_stop_;
  if (may_turn && heading_along) return false;
  if (may_turn && has_room) {
    context_.follower.leave();
    servos.steer(wanted, servos.all(), ramp_);
  } else {
    context_.follower.stop();
  }
  return true;
}

Ending VelocityJog::follow_line() noexcept {
  PathFollower& follower = context_.follower;
  const double place = follower.clock().place();
  const double rate = follower.clock().rate();
  line_.extend(place, rate, 1 + static_cast<int>(context_.servos.period_s() * 1000));
  line_used_up_ = line_used_up_ || line_.is_used_up(place, rate);
  if (line_used_up_ && context_.servos.at_rest()) {
    const LineWalker& walker = line_.walker();
    if (walker.obstacle() != LineWalker::Obstacle::joint_end)
      return Diagnostic{Reason::out_of_reach};
    return Diagnostic{Reason::joint_at_end, walker.joint_at_end()};
  }
  follower.advance(line_used_up_ ? 0 : context_.pace() * line_.rate_for(speed_, place, rate),
                   ramp_);
  context_.servos.brake(~follower.clock().joints());
  return std::nullopt;
}

}  // namespace tactus::core
