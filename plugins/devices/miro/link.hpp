// The plugin's way to one robot: a ROS node in a process of its own, tactus-miro-node.
//
// roscpp allows one master a process, waits on a frozen one for ever, allocates whatever a peer
// asks for, and aborts on some errors. Out there it can be replaced, as often as it takes, without
// the plugin failing. The node also outlives a killed plugin by long enough to stop the robot.
#pragma once

#include <tactus/host.hpp>
#include <tactus/support/child_process.hpp>

#include <optional>
#include <string>
#include <utility>

#include "channel.hpp"
#include "odometer.hpp"
#include "options.hpp"

namespace tactus::miro {

/// For the device's thread alone, while that runs.
class Link {
 public:
  Link(Host host, const Options& options)
      : host_(host), options_(&options), odometer_(options.robot_timeout) {}

  /// Starts a node if there is none, or if this one has been without the robot for too long.
  void open();
  /// Lets the node begin to leave, so that close() has less to wait for.
  void dismiss() const;
  void close() { node_.reset(); }

  void send(const Command& command) const;
  /// Takes in what has arrived; true if that includes fresh sensors. Throws if the node is gone.
  bool receive();
  /// Why the robot cannot be driven; empty if it can.
  std::string obstacle() const;

  const NodeStatus& status() const { return status_; }
  const Sensors& sensors() const { return sensors_; }
  /// The newest state, unless that has been taken.
  std::optional<State> take_state() { return std::exchange(state_, std::nullopt); }
  bool move_under_way() const { return move_under_way_; }
  const Odometer& odometer() const { return odometer_; }

 private:
  struct Node {
    Node(std::vector<std::string> command, std::pair<Channel, Channel> ends);

    Channel channel;
    support::ChildProcess process;
  };

  void take(const NodeStatus& status);
  bool sensors_are_fresh() const {
    return Clock::now() - sensors_.arrival < options_->robot_timeout;
  }

  Host host_;
  const Options* options_;
  std::optional<Node> node_;
  Clock::time_point last_progress_;
  NodeStatus status_;
  bool ever_subscribed_ = false;  // the robot, to this node
  Sensors sensors_;
  std::optional<State> state_;
  bool move_under_way_ = false;
  Odometer odometer_;
  std::string logged_warning_;
  Clock::time_point warned_at_;
};

}  // namespace tactus::miro
