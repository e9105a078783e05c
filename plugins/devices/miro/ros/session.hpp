// roscpp's life in one process, for the plugin's node and for the simulator.
#pragma once

#include <functional>
#include <string>
#include <vector>

namespace tactus::miro {

struct Membership {
  std::string master_uri;
  std::string node_name;
  std::string address;  // on a loopback address, the node listens nowhere else
  /// Given roscpp's warnings and errors, on any thread, in place of its console.
  std::function<void(const std::string&)> on_complaint;
};

struct Topic {
  std::string name;
  std::string type;
};

/// Once, before any other thread exists. Waits for the master, and writes no files.
void join_ros(Membership membership);

/// Once the topics are set up. From here on they are registered again with a master that restarts,
/// and SIGINT, SIGTERM, SIGHUP and `rosnode kill` only make asked_to_leave() true.
void stay_registered(std::vector<Topic> published, std::vector<Topic> subscribed);
bool asked_to_leave();

/// The nodes other than this one that the master lists as publishing the topic.
std::vector<std::string> other_publishers(const std::string& topic);

/// Unregisters and ends the process, within half a second whatever the master does.
[[noreturn]] void leave_ros();

}  // namespace tactus::miro
