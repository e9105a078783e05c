#include "orders.hpp"

#include <chrono>
#include <memory>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

namespace tactus::web {
namespace {

template <typename... Kinds>
bool holds_any_of(const Command& command) {
  return (std::holds_alternative<Kinds>(command) || ...);
}

bool is_confirmed(const Result& stop) {
  const Value* confirmed = stop.value.find("confirmed");
  return confirmed != nullptr && confirmed->boolean();
}

// Its reason is that of the first robot that failed or, if none did, of the first with a remark.
Result combined(const std::vector<RobotInfo>& robots, const std::vector<Result>& stops) {
  Result overall;
  Value each = Value::record();
  bool all_confirmed = true;
  for (std::size_t i = 0; i < stops.size(); ++i) {
    const Result& stop = stops[i];
    each.set(robots[i].name,
             Value::record({{"confirmed", is_confirmed(stop)}, {"reason", stop.reason}}));
    all_confirmed = all_confirmed && is_confirmed(stop);
    if (overall.ok() && (!stop.ok() || (overall.reason.empty() && !stop.reason.empty()))) {
      overall = {stop.outcome, stop.cause, robots[i].name + ": " + stop.reason};
    }
  }
  overall.value = Value::record({{"confirmed", all_confirmed}, {"robots", each}});
  return overall;
}

class Tally {
 public:
  Tally(const std::vector<RobotInfo>& robots, Completion done)
      : robots_(robots), results_(robots.size()), missing_(robots.size()), done_(std::move(done)) {}

  void add(std::size_t robot, const Result& result) {
    std::unique_lock lock(mutex_);
    results_[robot] = result;
    if (--missing_ > 0) return;
    lock.unlock();
    done_(combined(robots_, results_));
  }

 private:
  const std::vector<RobotInfo>& robots_;
  std::mutex mutex_;
  std::vector<Result> results_;
  std::size_t missing_;
  Completion done_;
};

void submit_to_one(Engine& engine, Notices& notices, Stops& stops, ClientId client, Order order,
                   Completion done) {
  const std::size_t robot = order.robot.value_or(0);
  auto* trajectory = std::get_if<command::QueueTrajectory>(&order.command);
  if (trajectory == nullptr) {
    done = [&notices, robot, name = order.name, answer = std::move(done)](const Result& result) {
      if (result.ok() && !result.reason.empty()) notices.add_result(robot, name, {}, result);
      answer(result);
    };
  } else if (order.until_finished) {
    trajectory->on_finished = done;
    done = [answer = std::move(done)](const Result& queued) {
      if (!queued.ok()) answer(queued);
    };
  } else {
    const auto id = std::make_shared<Value>();
    trajectory->on_finished = [&notices, robot, id](const Result& result) {
      notices.add_result(robot, "trajectory", *id, result);
    };
    done = [id, answer = std::move(done)](const Result& queued) {
      *id = queued.value;
      answer(queued);
    };
  }
  if (is_stop(order.command)) {
    stops.add_own(robot, std::chrono::steady_clock::now());
  } else if (stops.count(robot) != order.stops_at_arrival && !stops.slows(robot, order.command)) {
    return done(voided_by_stop());
  }
  if (auto setting = stops.add_setting(robot, order.command)) {
    done = [kept = std::move(setting), answer = std::move(done)](const Result& result) mutable {
      kept.reset();
      answer(result);
    };
  }
  engine.submit(robot, client, std::move(order.command), std::move(done));
}

}  // namespace

bool is_stop(const Command& command) {
  const auto* set = std::get_if<command::SetMode>(&command);
  return holds_any_of<command::Halt, command::Disable, command::EmergencyStop>(command) ||
         (set != nullptr && set->mode == CommandMode::halt);
}

Result voided_by_stop() {
  return {Outcome::aborted, Cause::stopped, "a stop came after this command"};
}

Result failure_from(const std::exception& error) {
  return {Outcome::aborted, Cause::failed,
          std::string("the command could not be prepared: ") + error.what()};
}

void submit(Engine& engine, Notices& notices, Stops& stops, ClientId client, Order order,
            Completion done) {
  if (order.robot)
    return submit_to_one(engine, notices, stops, client, std::move(order), std::move(done));
  const auto& robots = engine.robots();
  if (robots.empty()) return done(combined({}, {}));
  const auto tally = std::make_shared<Tally>(robots, std::move(done));
  for (std::size_t robot = 0; robot < robots.size(); ++robot) {
    order.robot = robot;
    submit_to_one(engine, notices, stops, client, order,
                  [tally, robot](const Result& result) { tally->add(robot, result); });
  }
}

}  // namespace tactus::web
