#include "stream.hpp"

#include <exception>
#include <utility>

#include "limits.hpp"
#include "orders.hpp"
#include "translate.hpp"
#include "views.hpp"

namespace tactus::web {
namespace {

Clock::duration period_of(std::uint64_t rate_hz) {
  if (rate_hz == 0) return {};
  return Clock::duration(std::chrono::seconds(1)) / static_cast<Clock::rep>(rate_hz);
}

}  // namespace

bool Cadence::is_due(Clock::time_point now) {
  if (period_ == Clock::duration::zero()) return false;
  const Clock::rep slot = now.time_since_epoch() / period_;
  return std::exchange(last_slot_, slot) != slot;
}

Feed::Feed(const Engine& engine)
    : engine_(engine), state_cadence_(tick_period), statistics_cadence_(tick_period) {}

const std::string& Feed::state(Clock::time_point now) {
  if (state_cadence_.is_due(now)) state_ = view::state_message(engine_);
  return state_;
}

const std::string& Feed::statistics(Clock::time_point now) {
  if (statistics_cadence_.is_due(now)) statistics_ = view::statistics_message(engine_);
  return statistics_;
}

Stream::Stream(Engine& engine, Feed& feed, Notices& notices, Stops& stops, Options options,
               Reply reply, Clock::time_point now)
    : engine_(engine),
      feed_(feed),
      notices_(notices),
      stops_(stops),
      silence_timeout_(options.silence_timeout),
      run_slow_job_(std::move(options.run_slow_job)),
      reply_(std::move(reply)),
      client_(engine.open_client(std::move(options.label))),
      states_(period_of(options.rate_hz)),
      statistics_(period_of(options.rate_hz > 0 ? 1 : 0)),
      last_heard_(now) {}

Stream::~Stream() { engine_.close_client(client_); }

std::string Stream::hello() const { return view::hello_message(engine_, client_); }

std::vector<std::string> Stream::due_messages(Clock::time_point now) {
  std::vector<std::string> messages = notices_.take_after(notice_seqno_);
  if (states_.is_due(now)) messages.push_back(feed_.state(now));
  if (statistics_.is_due(now)) messages.push_back(feed_.statistics(now));
  return messages;
}

void Stream::receive(std::string_view text, Clock::time_point now) {
  heard(now);
  Message message = parse_message(text, engine_.robots());
  if (const auto* refusal = std::get_if<Refusal>(&message.content)) {
    return answer_to(message.id)(view::as_result(*refusal));
  }
  has_commanded_ = true;
  const auto* order = std::get_if<Order>(&message.content);
  const bool stops = order != nullptr && is_stop(order->command);
  const auto robot =
      order != nullptr ? order->robot : std::optional(std::get<Sample>(message.content).robot);
  Pending pending{std::move(message), robot, stops_.count(robot), text.size()};
  if (slow_job_ && !stops) return hold(std::move(pending));
  run(std::move(pending));
  if (stops) drop_voided();
}

void Stream::resume() {
  slow_job_.reset();
  drop_voided();
  while (!slow_job_ && !held_.empty()) {
    Pending next = std::move(held_.front());
    held_.pop_front();
    held_bytes_ -= next.size_bytes;
    run(std::move(next));
  }
}

Completion Stream::answer_to(const Value& id) const {
  return [reply = reply_, id](const Result& result) { reply(view::result_message(id, result)); };
}

void Stream::run(Pending pending) {
  if (auto* sample = std::get_if<Sample>(&pending.message.content)) {
    sample->command.seqno = ++sample_seqno_;
    return engine_.stream(sample->robot, client_, sample->command);
  }
  auto& order = std::get<Order>(pending.message.content);
  order.stops_at_arrival = pending.stops_at_arrival;
  const bool is_slow = std::holds_alternative<command::QueueTrajectory>(order.command);
  Job job = [&engine = engine_, &notices = notices_, &stops = stops_, client = client_,
             taken = std::move(order), answer = answer_to(pending.message.id)]() mutable {
    try {
      submit(engine, notices, stops, client, std::move(taken), answer);
    } catch (const std::exception& error) {
      answer(failure_from(error));
    }
  };
  if (!is_slow || !run_slow_job_) return job();
  slow_job_ = std::make_shared<bool>();
  run_slow_job_([slow = std::move(job), wanted = std::weak_ptr(slow_job_)] {
    if (!wanted.expired()) slow();
  });
}

void Stream::hold(Pending pending) {
  if (held_.size() >= max_held_messages || held_bytes_ + pending.size_bytes > max_held_bytes) {
    return answer_to(pending.message.id)(
        {Outcome::refused, Cause::busy,
         "too many messages wait behind a trajectory that is being prepared"});
  }
  held_bytes_ += pending.size_bytes;
  held_.push_back(std::move(pending));
}

void Stream::drop_voided() {
  for (Pending& pending : std::exchange(held_, {})) {
    const auto* order = std::get_if<Order>(&pending.message.content);
    if (stops_.count(pending.robot) == pending.stops_at_arrival ||
        (order != nullptr && order->robot && stops_.slows(*order->robot, order->command))) {
      held_.push_back(std::move(pending));
    } else {
      held_bytes_ -= pending.size_bytes;
      answer_to(pending.message.id)(voided_by_stop());
    }
  }
}

bool Stream::is_silent(Clock::time_point now) const {
  return now - last_heard_ > (has_commanded_ ? silence_timeout_ : watcher_silence_timeout);
}

}  // namespace tactus::web
