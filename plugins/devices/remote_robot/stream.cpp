#include "stream.hpp"

#include <cmath>

namespace tactus::remote {
namespace {

// The last set-point is repeated until the remote has caught up with it.
constexpr Seconds shortest_tail{0.3};
constexpr Seconds longest_tail{5};
constexpr Seconds longest_interruption{1};  // while the robot comes to rest
constexpr std::chrono::milliseconds speed_ratio_period{200};
constexpr double astray_tolerances = 4;
// The public drivers pass any step on to the robot. These are their trajectories' start tolerance,
// and the engine's for a prismatic joint.
constexpr double largest_step_rad = 0.0873;
constexpr double largest_step_m = 0.05;

template <typename Bound>
bool is_farther(const Target& target, const State& state, const std::vector<Joint>& joints,
                Bound bound) {
  for (std::size_t i = 0; i < joints.size(); ++i) {
    if (std::abs(target.position[i] - state.position[i]) > bound(joints[i])) return true;
  }
  return false;
}

double largest_step_of(const Joint& joint) {
  return joint.type == JointType::revolute ? largest_step_rad : largest_step_m;
}

}  // namespace

Stream::Stream(Link& link, const Settings& settings, std::vector<Joint> joints)
    : link_(link),
      settings_(settings),
      joints_(std::move(joints)),
      mode_(joints_.front().takes == Takes::position ? CommandMode::position_command
                                                     : CommandMode::velocity_command) {}

void Stream::observe(const State& state) {
  if (hold_ == Hold::none) return;
  if (state.mode == mode_) {
    hold_ = Hold::seen;
    return;
  }
  // For a while after the answer, states from before the change can still be on their way.
  const bool overdue = hold_ == Hold::granted && state.arrived > granted_at_ + settings_.timeout;
  if (hold_ == Hold::seen || overdue) {
    hold_ = Hold::none;
    interrupt("the remote robot was halted, by somebody else or by itself");
  }
}

void Stream::follow(const Target& target, const State& state, bool may_begin,
                    Clock::time_point now) {
  take_answers(now);
  if (!by_position()) watch_speed_ratio(now);
  const bool is_to_move = asks_for_motion(target);
  if (target.drive != Drive::follow) {
    // The engine has ended its motion, and its set-points now go where the robot is.
    astray_ = false;
    if (!state.moves || now > interrupted_at_ + longest_interruption) interruption_.clear();
    return;
  }
  if (!interruption_.empty() || state.is_offline()) return;

  if (is_to_move) moved_at_ = now;
  if (!flows_) rest(target, state, is_to_move);
  if (now > moved_at_ + (state.moves ? longest_tail : shortest_tail + 2 * settings_.delay)) {
    flows_ = false;
  }
  if (!flows_) return;
  if (hold_ != Hold::none) {
    send(target, state);
  } else if (may_begin) {
    take_mode(state);
  }
}

bool Stream::let_go(const State& state) {
  const bool held = std::exchange(hold_, Hold::none) != Hold::none;
  // The public drivers leave a robot at its last velocity when they are halted.
  if (std::exchange(flows_, false) && held && !by_position()) {
    link_.command(mode_, std::vector<double>(joints_.size()), state.seqno);
  }
  unanswered_.clear();
  mode_call_ = {};
  return held;
}

// A short move can fall between two exchanges, and then shows in the position alone.
bool Stream::asks_for_motion(const Target& target) {
  const Target before = std::exchange(last_, target);
  const bool went_on = before.drive == Drive::follow && before.position != target.position;
  return target.velocity != JointArray{} || (by_position() && went_on);
}

void Stream::take_answers(Clock::time_point now) try {
  if (is_answered(mode_call_)) {
    // Unless it is refused. The mode that a state shows could be another client's.
    const Hold hold = std::exchange(hold_, Hold::none);
    mode_call_.get();
    hold_ = hold == Hold::asked ? Hold::granted : hold;
    granted_at_ = now;
  }
  while (!unanswered_.empty() && is_answered(unanswered_.front().call)) {
    Sent sent = std::move(unanswered_.front());
    unanswered_.pop_front();
    sent.call.get();
    if (hold_ == Hold::seen) delivered_ns_ = sent.issued_ns;
  }
} catch (const std::runtime_error& refusal) {
  interrupt(refusal.what());
}

void Stream::watch_speed_ratio(Clock::time_point now) try {
  if (is_answered(speed_ratio_call_)) speed_ratio_ = speed_ratio_call_.get();
  if (speed_ratio_call_.valid() || now < speed_ratio_due_) return;
  speed_ratio_call_ = link_.speed_ratio();
  speed_ratio_due_ = now + speed_ratio_period;
} catch (const std::runtime_error&) {
  speed_ratio_ = speed_ratio_.value_or(1);  // a driver need not have one
}

void Stream::rest(const Target& target, const State& state, bool is_to_move) {
  const auto bound = [](const Joint& joint) { return astray_tolerances * joint.tolerance; };
  if (!is_to_move) astray_ = by_position() && is_farther(target, state, joints_, bound);
  if (is_to_move && state.moves && state.follows_stream()) {
    interrupt("somebody else is moving the remote robot");
  } else if (astray_ && (is_to_move || !state.moves)) {
    // Or the next motion would begin with a leap back.
    interrupt("the remote robot was moved by somebody else");
  } else {
    flows_ = is_to_move;
  }
}

// The stream begins with the next exchange. Were it to wait for the answer, the robot would have a
// round trip's travel to make up.
void Stream::take_mode(const State& state) {
  if (!state.has_any(flag::ready) || (!by_position() && !speed_ratio_)) return;
  if (state.mode == mode_) {
    hold_ = Hold::seen;
  } else if (state.mode == CommandMode::halt) {
    mode_call_ = link_.set_mode(mode_);
    hold_ = Hold::asked;
  } else if (!state.is_halted()) {
    interrupt(
        "somebody else has put the remote robot in another mode; halt it there, or run the action "
        "halt_remote");
  }
}

void Stream::send(const Target& target, const State& state) {
  if (by_position() && !link_.is_engine() && !state.follows_stream() &&
      is_farther(target, state, joints_, largest_step_of)) {
    let_go(state);
    link_.halt();
    return interrupt("the remote robot has missed commands, and would leap to catch up");
  }
  if (static_cast<double>(unanswered_.size()) > settings_.timeout / settings_.period + 1) {
    throw std::runtime_error("the remote robot does not answer its commands");
  }
  const JointArray& wanted = by_position() ? target.position : target.velocity;
  std::vector<double> values(wanted.begin(), wanted.begin() + std::ssize(joints_));
  // The remote multiplies velocities by its ratio. It may slow the robot, but not lift our limits.
  for (double& value : values) value /= std::max(1.0, speed_ratio_.value_or(1));
  unanswered_.push_back({link_.command(mode_, std::move(values), state.seqno), target.issued_ns});
}

void Stream::interrupt(const std::string& why) {
  flows_ = false;
  unanswered_.clear();
  if (!interruption_.empty()) return;
  interruption_ = why;
  interrupted_at_ = Clock::now();
}

}  // namespace tactus::remote
