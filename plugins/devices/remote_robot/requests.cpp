#include "requests.hpp"

#include <cmath>

namespace tactus::remote {
namespace {

constexpr std::chrono::milliseconds signal_period{200};

}  // namespace

void Requests::Pending::finish() {
  try {
    call.get();
    if (request) request->done();
  } catch (const std::runtime_error& failure) {
    if (request) request->fail(failure.what());
  }
  request.reset();
}

void Requests::add(Request& request, const State& state) {
  if (request.kind() == Request::Kind::write_signal) {
    writes_.push_back({std::move(request), {}});
  } else if (request.moves()) {
    next_homing_ = std::move(request);
  } else if (state.is_halted() && !link_.is_engine()) {
    request.done();  // a driver may refuse to halt a robot that is not ready
  } else {
    halts_.push_back({std::move(request), link_.halt()});
  }
}

void Requests::advance(const Target& target, const State& state, bool may_begin,
                       Clock::time_point now) {
  for (; !halts_.empty() && is_answered(halts_.front().call); halts_.pop_front()) {
    halts_.front().finish();
  }
  advance_homing(target, state, may_begin);
  advance_writes();
  if (writes_.empty() && !state.is_offline()) read_signals(now);
}

void Requests::fail_all(const std::string& reason) {
  const auto fail = [&](Pending& pending) {
    if (!pending.request) return;
    pending.request->fail(reason + (pending.call.valid()
                                        ? " after this was sent, so it may have been carried out"
                                        : ""));
  };
  std::ranges::for_each(writes_, fail);
  std::ranges::for_each(halts_, fail);
  fail(homing_);
  if (next_homing_) next_homing_->fail(reason);
}

void Requests::advance_writes() {
  for (; !writes_.empty(); writes_.pop_front()) {
    auto& [request, call] = writes_.front();
    if (is_answered(call)) {
      writes_.front().finish();
    } else if (call.valid()) {
      return;
    } else if (const char* objection = request->objection()) {
      request->fail(objection);
    } else {
      signal_call_ = {};  // its answer could show the old value
      call = link_.set_signal(request->name(), request->value().numbers());
      return;
    }
  }
}

void Requests::advance_homing(const Target& target, const State& state, bool may_begin) {
  if (homing_.request && !target.permits(*homing_.request)) {
    link_.halt();
    std::exchange(homing_.request, std::nullopt)->fail("a stop came first");
  }
  // The engine takes the robot back from where the states show it.
  if (is_answered(homing_.call) && (!state.moves || !homing_.request)) homing_.finish();

  if (!next_homing_) return;
  if (!target.permits(*next_homing_)) {
    std::exchange(next_homing_, std::nullopt)->fail("a stop came first");
  } else if (may_begin && !is_homing() && state.has_any(flag::enabled)) {
    // No needless halt: the Python drivers take an unready robot to homing only from invalid_state.
    const bool halts_first = stream_.let_go(state) || state.mode == CommandMode::homing;
    if (halts_first || state.is_halted()) {
      homing_ = {std::exchange(next_homing_, std::nullopt), link_.home(halts_first)};
    } else {
      std::exchange(next_homing_, std::nullopt)
          ->fail("somebody else has put the remote robot in another mode; halt it first");
    }
  }
}

// A signal that cannot be read keeps its last value, whose age then says so.
void Requests::read_signals(Clock::time_point now) {
  const std::vector<Signal>& signals = host_.description().signals;
  if (is_answered(signal_call_)) {
    const Signal& signal = signals[std::exchange(signal_, (signal_ + 1) % signals.size())];
    try {
      const std::vector<double> values = signal_call_.get();
      const auto is_finite = [](double value) { return std::isfinite(value); };
      if (values.size() == signal.length && std::ranges::all_of(values, is_finite)) {
        host_.publish_signal(signal.name, values);
      }
    } catch (const std::runtime_error&) {  // NOLINT(bugprone-empty-catch)
    }
  }
  if (signals.empty() || signal_call_.valid() || (signal_ == 0 && now < round_due_)) return;
  if (signal_ == 0) round_due_ = now + signal_period;
  signal_call_ = link_.signal(signals[signal_].name);
}

}  // namespace tactus::remote
