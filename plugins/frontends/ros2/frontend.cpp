// Each robot under the standard ROS 2 topics, with the FollowJointTrajectory action.
#include <tactus/frontend.hpp>
#include <tactus/support/socket.hpp>

#include <chrono>
#include <cstdlib>
#include <future>
#include <list>
#include <memory>
#include <optional>

#include "dds_bus.hpp"
#include "node.hpp"
#include "settings.hpp"
#include "ticker.hpp"

namespace tactus::ros2 {
namespace {

/// The offset in use, unless the system's clock has been set since.
std::int64_t present_unix_offset_ns(std::int64_t used_ns) {
  constexpr std::int64_t tolerance_ns = to_ns(0.001);
  const std::int64_t before_ns = monotonic_ns();
  const std::int64_t unix_ns =
      std::chrono::nanoseconds(std::chrono::system_clock::now().time_since_epoch()).count();
  const bool was_interrupted = monotonic_ns() - before_ns > tolerance_ns / 10;
  const std::int64_t offset_ns = unix_ns - before_ns;
  return was_interrupted || std::abs(offset_ns - used_ns) < tolerance_ns ? used_ns : offset_ns;
}

class Ros2 final : public Frontend {
 public:
  static PluginInfo info() { return plugin_info(); }

  Ros2(const Value& settings, Engine& engine)
      : engine_(engine),
        settings_(settings_from(settings, engine.robots(), std::getenv("ROS_DOMAIN_ID"))) {}

  Delivery delivery() const override { return {.journal = true}; }  // which shows every stop

  void start() override {
    // Fast DDS would run on, deaf, with an address that the machine lacks.
    const support::UdpSocket probe(settings_.address, 0);
    unix_offset_ns_ = engine_.info().unix_offset_ns;
    bus_ = make_dds_bus(settings_, engine_,
                        [this](std::string reason) { node_->count_refusal(std::move(reason)); });
    node_.emplace(engine_, settings_, *bus_, [this] {
      return [&preparation = preparations_.emplace_back()](std::function<void()> task) {
        preparation = std::async(std::launch::async, std::move(task));
      };
    });
    bus_->open();
  }

  std::vector<std::string> addresses() const override {
    return {"ros2://" + settings_.address + "/" + settings_.node_name +
            "?domain=" + std::to_string(settings_.domain_id)};
  }

  void on_state(const RobotState& state) override {
    const std::int64_t now_ns = monotonic_ns();
    if (chores_.is_due(now_ns)) {
      bus_->flush(now_ns);
      unix_offset_ns_ = present_unix_offset_ns(unix_offset_ns_);
      node_->set_unix_offset(unix_offset_ns_);
    }
    node_->on_state(state, now_ns);
  }

  void on_notice(const Notice& notice) override { node_->on_notice(notice); }

  void stop() override {
    preparations_.clear();  // which waits for them
    node_->empty_inbox();   // so that clients learn how their goals ended
    bus_->close();
    node_.reset();
  }

 private:
  Engine& engine_;
  Settings settings_;
  std::int64_t unix_offset_ns_ = 0;
  Ticker chores_{100};
  std::optional<Node> node_;
  // The threads of these two call the node, so they go first if start() fails.
  std::unique_ptr<DdsBus> bus_;
  std::list<std::future<void>> preparations_;  // one for each robot
};

}  // namespace
}  // namespace tactus::ros2

TACTUS_FRONTEND(tactus::ros2::Ros2)
