#include "core/control/approach.hpp"

namespace tactus::core {

void Approach::begin(const JointValues& position, const JointValues& speed,
                     double speed_ratio) noexcept {
  PointToPoint::Goal goal{.acceleration_share = std::min(speed_ratio, 1.0)};
  for (std::size_t i = 0; i < context_.servos.size(); ++i) {
    if (speed[i] <= 0) continue;
    goal.joints[i] = true;
    goal.position[i] = position[i];
    goal.speed[i] = std::min(speed[i] * speed_ratio, context_.servos[i].limits().velocity);
  }
  // A jog that is only repeated keeps its plan.
  if (std::exchange(goal_, goal) == goal && context_.follower.follows(path_) && !has_ended())
    return;
  plan();
}

bool Approach::plan() noexcept {
  arrival_.reset();
  context_.planning_work += context_.servos.at_rest() ? 3 : context_.servos.size() + 3;
  if (context_.follower.follows(path_)) context_.follower.leave();
  if (!path_.plan(context_.servos, goal_, context_.pace())) return false;
  context_.follower.begin(path_, {goal_.joints, 0, path_.first_rate()});
  return true;
}

bool Approach::has_ended() const noexcept {
  return context_.follower.follows(path_) &&
         context_.follower.clock().place() >= path_.duration_s();
}

Ending Approach::step(const JointSet& steered) noexcept {
  // Once the clock has done the slowing, the joints that needed none get their speed back.
  if (context_.follower.follows(path_) && path_.top_rate() < 1 && !has_ended() &&
      context_.follower.clock().rate() <= path_.top_rate()) {
    plan();
  }
  // If there was no plan in motion, there is one more try from rest.
  if (!context_.follower.follows(path_)) {
    if (!context_.servos.at_rest()) {
      context_.follower.stop();
      return std::nullopt;
    }
    if (!plan()) return Diagnostic{Reason::no_plan};
  }
  if (has_ended()) {
    if (const Ending ending = arrival_.check()) return ending;
  }
  context_.follower.advance(context_.pace() * path_.top_rate(), {.gentle = true});
  context_.servos.brake(~goal_.joints & ~steered);
  return std::nullopt;
}

}  // namespace tactus::core
