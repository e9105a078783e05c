#include "core/delivery/dispatcher.hpp"

#include <pthread.h>

#include "core/text/log.hpp"

namespace tactus::core {
namespace {

using namespace std::chrono_literals;

constexpr auto longest_wait = 20ms;  // for notices, when the loop is slow
constexpr auto closing_patience = 3s;
constexpr std::size_t max_posted = 65'536;

}  // namespace

Dispatcher::Dispatcher(std::string name, Cycle& cycle, std::size_t robot_count, NoticeBus& notices)
    : name_(std::move(name)),
      cycle_(cycle),
      number_(cycle.add_frontend()),
      rings_(cycle.rings(number_)),
      notices_(notices),
      frame_(cycle.layout().words()),
      states_(robot_count),
      latest_frame_(frame_) {}

Dispatcher::~Dispatcher() {
  close();
  notices_.unsubscribe(subscription_);
}

bool Dispatcher::send(LoopCommand& command, Handler on_start, Handler on_end,
                      std::shared_ptr<const void> in_use) {
  const std::scoped_lock lock(mutex_);
  // Streams leave half of the ring free, so that a flood of them keeps no other command out.
  const std::size_t reserve = command.is_stream() ? FrontendRings::command_capacity / 2 : 0;
  const bool has_tickets = command.is_stream() || awaited_.size() + 3 <= FrontendRings::max_tickets;
  if (closed_ || !has_tickets || rings_.commands.room() <= reserve) return false;
  const std::uint64_t first = last_ticket_ + 1;
  if (in_use) {
    command.on_release = {++last_ticket_, number_};
    awaited_[last_ticket_] = {[kept = std::move(in_use)](Outcome, const Diagnostic&) {}};
  }
  if (on_end) {
    command.on_end = {++last_ticket_, number_};
    awaited_[last_ticket_] = {std::move(on_end)};
  }
  if (on_start) {
    command.on_start = {++last_ticket_, number_};
    awaited_[last_ticket_] = {std::move(on_start), last_ticket_ - first};
  }
  return rings_.commands.push(command);
}

void Dispatcher::release_client(ClientId client) {
  const std::scoped_lock lock(mutex_);
  unreleased_.push_back(client);
  retry_releases();
}

void Dispatcher::retry_releases() {
  while (!unreleased_.empty() && rings_.commands.push({.kind = LoopCommand::Kind::release_client,
                                                       .client = unreleased_.back()})) {
    unreleased_.pop_back();
  }
}

void Dispatcher::post(Task task, std::uint64_t after_seqno, std::function<bool()> is_ready) {
  std::unique_lock lock(mutex_);
  if (!closed_ && posted_.size() < max_posted) {
    posted_.push_back({std::move(task), after_seqno, std::move(is_ready)});
    return;
  }
  lock.unlock();
  task();  // early is better than never
}

RobotState Dispatcher::state(std::size_t robot) const {
  RobotState state;
  const std::scoped_lock lock(latest_mutex_);
  cycle_.layout().decode(latest_frame_, robot, state);
  return state;
}

double Dispatcher::busy_for_s() const {
  const std::int64_t since_ns = busy_since_ns_;
  return since_ns == 0 ? 0 : static_cast<double>(rt::MonotonicClock::now_ns() - since_ns) * 1e-9;
}

void Dispatcher::subscribe(const Delivery& delivery) {
  notices_.subscribe(subscription_, delivery.journal);
}

// Results and tasks are collected first and run last, so each follows the state that shows it.
void Dispatcher::deliver() {
  const std::uint64_t finished = cycle_.finished();
  std::vector<LoopResult> results;
  for (LoopResult result; rings_.results.pop(result);) results.push_back(result);
  std::vector<Task> due;
  {
    const std::scoped_lock lock(mutex_);
    retry_releases();
    for (Posted& posted : posted_) {
      const bool is_due = posted.after_seqno <= finished && (!posted.is_ready || posted.is_ready());
      if (closed_ || is_due) due.push_back(std::exchange(posted.task, {}));
    }
    std::erase_if(posted_, [](const Posted& posted) { return !posted.task; });
  }

  deliver_states();
  if (Frontend* frontend = frontend_) {
    for (const Notice& notice : subscription_.take()) guarded([&] { frontend->on_notice(notice); });
  }
  for (const LoopResult& result : results) deliver_result(result);
  for (const Task& task : due) guarded(task);
}

void Dispatcher::deliver_states() {
  for (std::size_t waiting = rings_.states.waiting(); waiting > 0; --waiting) {
    rings_.states.pop(frame_);
    {
      const std::scoped_lock lock(latest_mutex_);
      latest_frame_ = frame_;
    }
    Frontend* frontend = frontend_;
    for (std::size_t robot = 0; frontend != nullptr && robot < states_.size(); ++robot) {
      RobotState& state = states_[robot];
      cycle_.layout().decode(frame_, robot, state);
      guarded([&] { frontend->on_state(state); });
    }
  }
}

void Dispatcher::deliver_result(const LoopResult& result) {
  std::unique_lock lock(mutex_);
  const auto awaited = awaited_.extract(result.ticket);
  if (awaited.empty()) return;
  // Extracted rather than erased, so that what the handler holds is destroyed outside the lock.
  std::vector<decltype(awaited_)::node_type> dropped;
  for (std::uint64_t n = result.outcome == Outcome::done ? 0 : awaited.mapped().dependents; n > 0;
       --n) {
    dropped.push_back(awaited_.extract(result.ticket - n));
  }
  lock.unlock();
  guarded([&] { awaited.mapped().handler(result.outcome, result.diagnostic); });
}

void Dispatcher::guarded(const Task& task) {
  try {
    task();
  } catch (...) {
    const std::string text = detail::current_exception_text();
    if (std::exchange(last_exception_, text) != text)
      log(LogLevel::error, name_ + " threw: " + text);
  }
}

void Dispatcher::deliver_in_background(LoopThread& loop, std::chrono::milliseconds period) {
  thread_ = std::async(std::launch::async, [this, &loop, period] {
    pthread_setname_np(pthread_self(), name_.substr(0, 15).c_str());
    for (std::uint32_t seen = 0; !closing_;) {
      if (period == 0ms) {
        seen = loop.await_cycle(seen, longest_wait);
      } else {
        std::this_thread::sleep_for(period);
      }
      busy_since_ns_ = rt::MonotonicClock::now_ns();
      deliver();
      busy_since_ns_ = 0;
    }
    wind_up();
  });
}

bool Dispatcher::close() {
  if (!closing_.exchange(true) && !thread_.valid()) wind_up();
  return !thread_.valid() || thread_.wait_for(closing_patience) == std::future_status::ready;
}

void Dispatcher::wind_up() {
  std::unique_lock lock(mutex_);
  closed_ = true;
  lock.unlock();
  deliver();

  // Newest first: a command's on_start has the highest ticket, and takes the others with it.
  std::vector<std::uint64_t> tickets;
  lock.lock();
  tickets.reserve(awaited_.size());
  for (const auto& [ticket, awaited] : awaited_) tickets.push_back(ticket);
  lock.unlock();
  std::ranges::sort(tickets, std::greater());
  for (const std::uint64_t ticket : tickets)
    deliver_result({ticket, Outcome::aborted, {Reason::engine_stopping}});
  deliver();  // the journal's last entries
  frontend_ = nullptr;
}

}  // namespace tactus::core
