#include "core/isolation/device_process.hpp"

#include <pthread.h>

#include <algorithm>

#include <spdlog/fmt/fmt.h>

#include "core/isolation/proxy_device.hpp"
#include "core/text/secrets.hpp"

namespace tactus::core {
namespace {

using namespace std::chrono_literals;

constexpr auto watch_period = 50ms;
constexpr auto orderly_exit_patience = 4800ms;
constexpr auto failed_exit_patience = 300ms;  // the next process will stop its robots anyway
constexpr auto last_start_patience = 9s;      // from when the engine began to stop
constexpr auto last_turn_patience = 4s;       // for each robot of a group, since the others wait
constexpr auto restart_braking_patience = 4s;
constexpr auto restart_online_patience = 5s;

Result engine_is_stopping(Outcome outcome) {
  return {outcome, Cause::stopped, "the engine is stopping"};
}

std::string with_setting(const std::exception& error) {
  const auto* wrong = dynamic_cast<const SettingError*>(&error);
  const bool names_one = wrong != nullptr && !wrong->setting().empty();
  return (names_one ? wrong->setting() + ": " : "") + error.what();
}

std::string as_failure(const std::exception& error) {
  if (dynamic_cast<const ProcessFailure*>(&error) != nullptr) return error.what();
  return "cannot start (" + with_setting(error) + ")";
}

}  // namespace

DeviceProcess::DeviceProcess(std::string label, int loop_priority)
    : label_(std::move(label)),
      priority_(std::max(loop_priority - 1, 0)),
      unstarted_(std::make_unique<Conversation>(label_, memory_.descriptor(), robots_)) {}

std::uint32_t DeviceProcess::add(ProxyDevice& robot) {
  robots_.push_back(&robot);
  return static_cast<std::uint32_t>(robots_.size() - 1);
}

Description DeviceProcess::describe(ProxyDevice& robot) try {
  return unstarted_->create(robot.order_to_create(robot.library()), [] {});
} catch (const ProcessFailure& failure) {
  throw std::runtime_error(blame(robot, failure.what()) + " as it was created");
}

void DeviceProcess::start() try {
  if (!unstarted_) return;
  auto child = std::move(unstarted_);
  start_all(*child, false);
  adopt(std::move(child));
  thread_ = std::thread([this] { keep_running(); });
} catch (const ProcessFailure& failure) {
  throw std::runtime_error(blame(*robots_.front(), failure.what()));
}

bool DeviceProcess::send(const Message& message) {
  const std::scoped_lock lock(mutex_);
  if (child_) child_->socket().send(message);
  return child_ != nullptr;
}

void DeviceProcess::restart(Restart order) {
  std::unique_lock lock(mutex_);
  if (!restart_ && !stopping_) {
    restart_ = std::move(order);
    return;
  }
  lock.unlock();
  order.done(stopping_ ? engine_is_stopping(Outcome::refused)
                       : Result{Outcome::refused, Cause::busy, "a restart is under way"});
}

bool DeviceProcess::stop() {
  std::call_once(stopped_, [this] {
    stop_began_ = Clock::now();
    std::unique_lock lock(mutex_);
    stopping_ = true;
    if (child_) child_->socket().hang_up();  // at once, whatever the thread is waiting for
    lock.unlock();
    if (thread_.joinable()) thread_.join();

    const auto deadline = exit_deadline(std::max(stop_began_, adopted_at_));
    if (const auto child = std::move(unstarted_)) child->end(deadline);
    auto child = take_child();
    if (const auto what = child ? child->end(deadline) : std::nullopt) {
      stopped_well_ = false;
      abandoned_ = std::ranges::any_of(robots_, &ProxyDevice::needs_stop);
      for (const ProxyDevice* robot : robots_) {
        robot->host().log(LogLevel::error,
                          blame(*robot, *what) + " in stop: check that the robot is still");
      }
    }
    child.reset();
    stop_abandoned_robots();
    if (abandoned_) stopped_well_ = false;
  });
  return stopped_well_;
}

void DeviceProcess::keep_running() {
  pthread_setname_np(pthread_self(), "tactus-isolate");
  for (bool last_round = false; !last_round;) {
    std::unique_lock lock(mutex_);
    const std::optional<Restart> order = restart_;
    last_round = stopping_;
    lock.unlock();
    // Recovery comes first, since a robot may be moving.
    if (order && (last_round || !recover_at_)) {
      Result result = reload(*order);
      result.reason = without_known_secrets(result.reason);
      lock.lock();
      restart_.reset();
      lock.unlock();
      order->done(result);
    } else if (!last_round && recover_at_ && Clock::now() >= *recover_at_) {
      recover();
    } else if (!last_round) {
      tend(watch_period);
    }
  }
}

void DeviceProcess::tend(std::chrono::milliseconds duration) try {
  if (!child_) return std::this_thread::sleep_for(duration);
  for (ProxyDevice* robot : robots_) {
    if (!robot->release_news()) duration = std::min(duration, 1ms);
    const EngineEnd::Health health = robot->end().health();
    if (health == EngineEnd::Health::corrupt) throw ProcessFailure("has spoilt the shared memory");
    if (health == EngineEnd::Health::hung) throw ProcessFailure("hangs, or was suspended");
  }
  if (const std::optional<Message> message = child_->listen(duration)) {
    const auto* failed = std::get_if<message::Failed>(&*message);
    throw ProcessFailure(failed != nullptr ? tidy_text(failed->reason.substr(0, 100))
                                           : "sent a message out of turn");
  }
} catch (const ProcessFailure& failure) {
  if (!stopping_) fail(failure.what());
}

void DeviceProcess::tend_until(const std::function<bool()>& condition, Clock::duration patience) {
  const auto deadline = Clock::now() + patience;
  while (child_ && !stopping_ && !condition() && Clock::now() < deadline) tend(5ms);
}

void DeviceProcess::fail(const std::string& what) {
  auto child = take_child();
  abandoned_ = std::ranges::any_of(robots_, &ProxyDevice::needs_stop);
  recover_at_ = backoff_.after_failure(Clock::now());
  const std::string outcome =
      recover_at_ ? "starting it again"
                  : fmt::format(
                        "it stays down after {} failures within {} s. Check that the robot "
                        "is still, then send the command restart",
                        Backoff::most_failures, Backoff::memory.count());
  for (ProxyDevice* robot : robots_) {
    const std::string reason = blame(*robot, what) + "; " + outcome;
    robot->host().report_plugin_failure(reason);
    robot->disconnect(reason, blame(*robot, what));
  }
  if (child) child->end(Clock::now() + failed_exit_patience);
  child.reset();
  if (!recover_at_) stop_abandoned_robots();
}

std::string DeviceProcess::blame(const ProxyDevice& robot, const std::string& what) const {
  if (robots_.size() == 1) return fmt::format("plugin {} {}", robot.plugin_name(), what);
  return fmt::format("plugin {}, or another robot's in the group '{}', {}", robot.plugin_name(),
                     label_, what);
}

void DeviceProcess::recover() try {
  recover_at_.reset();
  auto child = create_all(robots_);
  start_all(*child, true);
  adopt(std::move(child));
} catch (const std::exception& error) {
  if (stopping_) return;
  fail(as_failure(error));
  // One that cannot come back must not keep the rest of its group moving.
  if (recover_at_ && robots_.size() > 1) stop_abandoned_robots();
}

void DeviceProcess::stop_abandoned_robots() {
  if (!abandoned_) return;
  bool all_stopped = true;
  for (ProxyDevice* robot : robots_) {
    if (robot->needs_stop() && !stop_in_last_process(*robot)) all_stopped = false;
  }
  abandoned_ = !all_stopped;
}

bool DeviceProcess::stop_in_last_process(ProxyDevice& robot) {
  const std::vector alone{&robot};
  std::optional<std::string> failure;
  if (robots_.size() > 1) turn_ends_at_ = Clock::now() + last_turn_patience;
  try {
    const auto child = create_all(alone);
    start_all(*child, true);
    failure = child->end(exit_deadline(Clock::now()));
  } catch (const std::exception& error) {
    failure = as_failure(error);
  }
  turn_ends_at_.reset();
  if (failure) {
    robot.host().log(LogLevel::error, "it may still be moving: in a last process, plugin " +
                                          robot.plugin_name() + " " + *failure);
  } else {
    robot.host().log(LogLevel::info, "a last process has stopped it");
  }
  return !failure;
}

DeviceProcess::Clock::time_point DeviceProcess::exit_deadline(Clock::time_point asked_at) const {
  const Clock::time_point deadline = asked_at + orderly_exit_patience;
  return stopping_ ? std::min(deadline, stop_began_ + longest_stop - 200ms) : deadline;
}

Result DeviceProcess::reload(const Restart& order) {
  if (stopping_) return engine_is_stopping(Outcome::aborted);
  ProxyDevice& asked = *order.robot;
  std::deque<LibraryFile> files;
  std::unique_ptr<Conversation> successor;
  try {
    for (ProxyDevice* robot : robots_) files.emplace_back(robot->library().path());
    successor = create_all(robots_, files);
    refuse_if_others_move(asked);
    order.halt();
    const std::uint64_t halted = asked.end().setpoints_written() + 2;
    tend_until(
        [&] { return asked.end().setpoints_written() >= halted && !asked.end().is_moving(); },
        restart_braking_patience);
    refuse_if_others_move(asked);
  } catch (const ProcessFailure& failure) {
    return {Outcome::refused, Cause::failed, "the new " + blame(asked, failure.what())};
  } catch (const std::exception& error) {
    return {Outcome::refused, Cause::failed, with_setting(error)};
  }
  if (stopping_) return engine_is_stopping(Outcome::aborted);
  return replace_child(asked, std::move(successor), files);
}

void DeviceProcess::refuse_if_others_move(const ProxyDevice& asked) const {
  for (ProxyDevice* robot : robots_) {
    if (robot != &asked && robot->end().is_moving())
      throw std::runtime_error("robot '" + robot->host().name() +
                               "' shares its process, and is moving");
  }
}

Result DeviceProcess::replace_child(ProxyDevice& asked, std::unique_ptr<Conversation> successor,
                                    std::deque<LibraryFile>& files) {
  auto predecessor = take_child();
  for (ProxyDevice* robot : robots_) {
    robot->host().log(LogLevel::info, "restarting its plugin");
    robot->disconnect(TACTUS_CONNECTING, "the plugin is being restarted");
  }
  const auto failure = predecessor ? predecessor->end(exit_deadline(Clock::now())) : std::nullopt;
  if (failure) asked.host().log(LogLevel::error, "the old " + blame(asked, *failure) + " in stop");
  const bool stopped_well = predecessor && !failure;
  predecessor.reset();
  backoff_ = {};
  recover_at_.reset();
  abandoned_ = !stopped_well && std::ranges::any_of(robots_, &ProxyDevice::needs_stop);

  try {
    start_all(*successor, !stopped_well);
  } catch (const std::exception& error) {
    if (stopping_) return engine_is_stopping(Outcome::aborted);
    fail(as_failure(error));
    return {Outcome::aborted, Cause::failed,
            "the new " + blame(asked, as_failure(error)) + ", so the old one is started again"};
  }
  adopt(std::move(successor));
  for (std::size_t i = 0; i < robots_.size(); ++i) robots_[i]->library() = std::move(files[i]);
  const std::uint64_t first = first_sequence_of(generation_);
  const auto is_back = [&] {
    return asked.end().feedback_seen() > first && asked.end().is_online();
  };
  tend_until(is_back, restart_online_patience);
  if (!child_) return {Outcome::aborted, Cause::failed, "the new plugin has failed: see the log"};
  return {.reason = is_back() ? "" : "the plugin runs, but its robot is not online yet"};
}

std::unique_ptr<Conversation> DeviceProcess::create_all(const std::vector<ProxyDevice*>& robots,
                                                        const std::deque<LibraryFile>& files) {
  auto child = std::make_unique<Conversation>(label_, memory_.descriptor(), robots);
  for (std::size_t i = 0; i < robots.size(); ++i) {
    ProxyDevice& robot = *robots[i];
    const message::Create order = robot.order_to_create(files.empty() ? robot.library() : files[i]);
    robot.expect_same(child->create(order, [this] { look_around(); }));
  }
  return child;
}

void DeviceProcess::start_all(Conversation& child, bool after_failure) {
  ++generation_;
  for (std::uint32_t number = 0; ProxyDevice* robot : child.robots()) {
    message::Start order = robot->prepare_to_start(generation_);
    order.robot = number++;
    order.priority = priority_;
    order.stops_first = after_failure && robot->end().was_driven();
    try {
      child.start(order, [this] { look_around(); });
    } catch (const SettingError& error) {
      child.end(exit_deadline(Clock::now()));
      if (child.robots().size() == 1) throw;
      throw std::runtime_error("robot '" + robot->host().name() +
                               "' of its group: " + error.what());
    }
    robot->host().log(LogLevel::info, "isolated in process " + std::to_string(child.pid()));
  }
}

void DeviceProcess::look_around() {
  if (stopping_ && (!abandoned_ || Clock::now() > stop_began_ + last_start_patience))
    throw std::runtime_error("the engine is stopping");
  if (turn_ends_at_ && Clock::now() > *turn_ends_at_)
    throw std::runtime_error("it is too slow to start");
  if (!child_) return;
  tend(0ms);
  if (!child_) throw std::runtime_error("the running plugin has failed meanwhile");
}

void DeviceProcess::adopt(std::unique_ptr<Conversation> child) {
  abandoned_ = false;
  adopted_at_ = Clock::now();
  for (ProxyDevice* robot : robots_) robot->end().connect(generation_);
  const std::scoped_lock lock(mutex_);
  child_ = std::move(child);
}

std::unique_ptr<Conversation> DeviceProcess::take_child() {
  const std::scoped_lock lock(mutex_);
  return std::move(child_);
}

}  // namespace tactus::core
