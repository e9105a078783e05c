#include "orders.hpp"

#include <memory>
#include <mutex>
#include <string>
#include <utility>

namespace tactus::web {
namespace {

class Tally {
 public:
  Tally(std::size_t expected, Completion done) : expected_(expected), done_(std::move(done)) {}

  void add(const std::string& robot, const Result& result) {
    std::unique_lock lock(mutex_);
    if (overall_.ok() && !result.ok()) {
      overall_ = result;
      overall_.reason = robot + ": " + result.reason;
    }
    if (--expected_ > 0) return;
    lock.unlock();
    done_(overall_);
  }

 private:
  std::mutex mutex_;
  std::size_t expected_;
  Result overall_;
  Completion done_;
};

void submit_to_all(Engine& engine, ClientId client, const Command& command, Completion done) {
  const auto& robots = engine.robots();
  if (robots.empty()) return done({});
  const auto tally = std::make_shared<Tally>(robots.size(), std::move(done));
  for (std::size_t robot = 0; robot < robots.size(); ++robot) {
    engine.submit(robot, client, command, [tally, name = robots[robot].name](const Result& result) {
      tally->add(name, result);
    });
  }
}

}  // namespace

void submit(Engine& engine, ClientId client, Order order, Completion done) {
  if (!order.robot) return submit_to_all(engine, client, order.command, std::move(done));
  if (order.until_finished) {
    std::get<command::QueueTrajectory>(order.command).on_finished = done;
    done = [answer = std::move(done)](const Result& queued) {
      if (!queued.ok()) answer(queued);
    };
  }
  engine.submit(*order.robot, client, std::move(order.command), std::move(done));
}

}  // namespace tactus::web
