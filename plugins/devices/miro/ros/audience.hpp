// Tells the robot from the recorders and other tools that subscribe to the same topics.
#pragma once

#include <mutex>
#include <set>
#include <string>
#include <utility>

namespace tactus::miro {

/// For any thread.
class Audience {
 public:
  /// Without a `robot_node`, the robot is the node that publishes the sensors.
  explicit Audience(std::string robot_node)
      : is_named_(!robot_node.empty()), robot_(std::move(robot_node)) {}

  void add(const std::string& topic, const std::string& node) {
    const std::scoped_lock lock(mutex_);
    subscriptions_.emplace(topic, node);
    robot_is_new_ = robot_is_new_ || node == robot_;
  }

  void remove(const std::string& topic, const std::string& node) {
    const std::scoped_lock lock(mutex_);
    const auto found = subscriptions_.find({topic, node});
    if (found != subscriptions_.end()) subscriptions_.erase(found);
  }

  /// False for a second publisher, such as a replayed recording, beside a robot that is listening.
  bool accept_publisher(const std::string& node, const std::string& control_topic) {
    const std::scoped_lock lock(mutex_);
    if (is_named_ || node == robot_) return true;
    if (subscriptions_.contains({control_topic, robot_})) return false;
    robot_ = node;
    robot_is_new_ = true;
    return true;
  }

  bool has_robot(const std::string& topic) const {
    const std::scoped_lock lock(mutex_);
    return subscriptions_.contains({topic, robot_});
  }

  /// Whether the robot has subscribed since the last call.
  bool take_newcomer() {
    const std::scoped_lock lock(mutex_);
    return std::exchange(robot_is_new_, false);
  }

  /// Empty unless the topic has subscribers, and the robot is not among them.
  std::string only_bystanders(const std::string& topic) const {
    const std::scoped_lock lock(mutex_);
    const auto first = subscriptions_.lower_bound({topic, ""});
    if (robot_.empty() || first == subscriptions_.end() || first->first != topic ||
        subscriptions_.contains({topic, robot_})) {
      return "";
    }
    return first->second + " has, but the robot is " + robot_ + " (see 'robot_node')";
  }

 private:
  mutable std::mutex mutex_;
  bool is_named_;
  std::string robot_;
  bool robot_is_new_ = false;
  std::multiset<std::pair<std::string, std::string>> subscriptions_;  // topic, node
};

}  // namespace tactus::miro
