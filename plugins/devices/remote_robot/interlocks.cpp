#include "interlocks.hpp"

namespace tactus::remote {
namespace {

// The engine also gives Drive::off and Drive::stop for a moment, around an outage or a restart.
// Counting exchanges, unlike time, is not fooled by a stall.
constexpr Seconds lasting_drive{0.2};
constexpr int fewest_lasting_exchanges = 4;
constexpr std::chrono::seconds enabling_time{10};
constexpr std::chrono::milliseconds stale_state_time{500};
constexpr std::chrono::milliseconds errors_patience{200};

bool is_driven(Drive drive) { return drive == Drive::follow || drive == Drive::action; }

bool is_usable(const State& state) {
  return state.has_any(flag::enabled) &&
         (state.has_any(flag::ready | flag::homing_required) || state.mode == CommandMode::homing);
}

}  // namespace

Interlocks::Interlocks(Link& link, Stream& stream, InterlockMemory& memory,
                       const Settings& settings, Host host)
    : link_(link), stream_(stream), memory_(memory), settings_(settings), host_(host) {}

void Interlocks::follow(const Target& target, const State& state, Clock::time_point now) {
  take_answers();
  if (reset_count_.value_or(target.reset_count) != target.reset_count) owes_reset_ = true;
  reset_count_ = target.reset_count;
  if (state.is_offline() || !stream_.interruption().empty()) {
    // The engine's Drive::off is then our own doing. What was owed must not come late.
    exchanges_in_drive_ = 0;
    if (state.is_offline()) owes_reset_ = owes_enable_ = false;
    if (target.drive != Drive::stop || state.is_offline()) return;
  }
  take_drive(target, state, now);
  call_next(state, now);
}

void Interlocks::take_answers() {
  try {
    if (is_answered(stop_call_)) stop_call_.get();
  } catch (const std::runtime_error& failure) {
    stop_failed_ = true;
    host_.log(LogLevel::error,
              std::string("the remote robot may not have stopped: ") + failure.what());
  }
  try {
    if (is_answered(call_)) call_.get();
  } catch (const std::runtime_error& refusal) {
    refusal_ = refusal.what();
    ready_by_ = {};
    host_.log(LogLevel::warning, "the remote robot refuses " + refusal_);
  }
}

void Interlocks::take_drive(const Target& target, const State& state, Clock::time_point now) {
  const Drive before = std::exchange(drive_, target.drive);
  if (before != drive_) {
    exchanges_in_drive_ = 0;
    drive_passed_on_ = stop_failed_ = false;
    if (drive_ == Drive::stop && !memory_.stop_is_remotes) owes_reset_ = false;  // it came first
  }
  if (is_driven(drive_)) {
    if (before != drive_) memory_.stop_is_remotes = false;
    if (std::exchange(memory_.power, Power::on) == Power::off) {
      // An enabled robot needs none, unless our disable is still to show.
      owes_enable_ = !state.has_any(flag::enabled) || call_.valid() || now < ready_by_;
      owes_disable_ = false;
    }
    return;
  }
  if (drive_passed_on_) return;
  ++exchanges_in_drive_;
  const bool lasts = exchanges_in_drive_ >= fewest_lasting_exchanges &&
                     exchanges_in_drive_ * settings_.period >= lasting_drive;
  const bool moving = stream_.flows() || state.moves || before == Drive::action;
  if (drive_ == Drive::stop) {
    if (lasts || moving) stop(state);
  } else if (lasts) {
    switch_off(state);
  } else if (stream_.flows() && stream_.let_go(state)) {
    stop_call_ = link_.halt();
  }
}

void Interlocks::stop(const State& state) {
  drive_passed_on_ = true;
  const bool held = stream_.let_go(state);
  if (link_.is_engine() && !memory_.stop_is_remotes) {
    stop_call_ = link_.emergency_stop();
  } else if (held || (!memory_.stop_is_remotes && !state.is_halted())) {
    stop_call_ = link_.halt();
  }
}

void Interlocks::switch_off(const State& state) {
  drive_passed_on_ = true;
  owes_enable_ = false;
  if (stream_.let_go(state)) stop_call_ = link_.halt();
  if (std::exchange(memory_.power, Power::off) == Power::on) owes_disable_ = true;
}

void Interlocks::call_next(const State& state, Clock::time_point now) {
  if (call_.valid() || stop_call_.valid()) return;
  if (std::exchange(owes_disable_, false)) {
    call_ = link_.disable();
  } else if (std::exchange(owes_reset_, false)) {
    // Our robot may have been disabled while it was latched, so the enable waits for its drive.
    owes_enable_ = owes_enable_ || !state.has_any(flag::enabled);
    call_ = link_.reset_errors();
  } else if (is_driven(drive_) && std::exchange(owes_enable_, false)) {
    call_ = link_.enable();
  } else {
    if (is_usable(state)) ready_by_ = std::min(ready_by_, now + stale_state_time);
    return;
  }
  refusal_.clear();
  ready_by_ = now + enabling_time;
}

bool Interlocks::is_settled() const {
  return (is_driven(drive_) || drive_passed_on_) && !stop_call_.valid() && !stop_failed_ &&
         !call_.valid() && !owes_disable_;
}

bool Interlocks::judge(const State& state, Measurement& measurement, Clock::time_point now) {
  if (state.is_offline()) {
    measurement.report(Status::offline, "the remote service has lost its own link to the robot");
    return true;
  }
  measurement.homing_required = state.has_any(flag::homing_required);
  const bool began = !std::exchange(was_in_trouble_, state.is_in_trouble()) && was_in_trouble_;
  if (began) {
    errors_.clear();
    errors_call_ = link_.errors();
    errors_by_ = now + errors_patience;
  }
  try {
    if (is_answered(errors_call_)) errors_ = errors_call_.get();
  } catch (const std::runtime_error&) {  // NOLINT(bugprone-empty-catch): a driver need give none
  }
  // The engine keeps the first reason that it is given, and the robot has stopped already.
  if (errors_call_.valid() && now < errors_by_) return false;

  if (const std::string trouble = trouble_of(state, now); !trouble.empty()) {
    memory_.stop_is_remotes = true;
    measurement.report(state.has_any(flag::estop) ? Status::estop : Status::fault, trouble);
  } else if (!stream_.interruption().empty()) {
    measurement.report(Status::offline, stream_.interruption());
  }
  return true;
}

std::string Interlocks::trouble_of(const State& state, Clock::time_point now) {
  const auto because = [](const std::string& why) { return why.empty() ? why : ": " + why; };
  if (state.has_any(flag::estop)) {
    return "the remote robot is in emergency stop" + because(errors_);
  }
  if (state.is_in_trouble()) return "the remote robot reports an error" + because(errors_);
  const bool is_awaited = now < ready_by_ || owes_enable_ || owes_reset_;
  if (memory_.power != Power::on || is_usable(state) || is_awaited) return "";
  if (!refusal_.empty()) return "the remote robot is not ready, and refuses " + refusal_;
  return state.has_any(flag::enabled)
             ? "the remote robot is not ready"
             : "the remote robot is disabled; reset_errors enables it again";
}

void Interlocks::leave(const State& state, bool is_homing) {
  const bool held = stream_.let_go(state);
  if (stop_call_.valid()) link_.await(std::move(stop_call_), settings_.timeout);
  if (held || is_homing) link_.await(link_.halt(), settings_.timeout);
  if (owes_disable_) link_.await(link_.disable(), settings_.timeout);
}

}  // namespace tactus::remote
