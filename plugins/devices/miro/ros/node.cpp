// tactus-miro-node: the ROS node of one robot of the plugin (see link.hpp). Its standard input is
// the channel. It publishes each command as it comes, and tells the robot to stand when none does.
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <tactus/detail/marshal.hpp>
#include <tactus/support/socket.hpp>

#include <csignal>
#include <iostream>
#include <map>
#include <mutex>
#include <thread>

#include <ros/node_handle.h>
#include <ros/single_subscriber_publisher.h>
#include <ros/spinner.h>

#include "channel.hpp"
#include "options.hpp"
#include "ros/audience.hpp"
#include "ros/checked.hpp"
#include "ros/protocol.hpp"
#include "ros/session.hpp"

namespace tactus::miro {
namespace {

using namespace std::chrono_literals;

constexpr std::uint32_t queue_length = 25;
// The robot ignores a configuration unless control messages are flowing.
constexpr int controls_before_config = 3;

class Node {
 public:
  /// A simulated robot starts enabled, so `sole_publisher` keeps a real one from standing in for
  /// it. Only the first release's plugin names no `robot_node`, not even an empty one.
  Node(const std::string& robot, std::string sole_publisher, std::optional<std::string> robot_node)
      : root_("/miro/" + robot),
        sole_publisher_(std::move(sole_publisher)),
        serves_first_release_(!robot_node),
        audience_(std::move(robot_node).value_or("")) {}

  [[noreturn]] void run(const std::string& master_uri, const std::string& address) {
    const std::string route = wait_for_master(MasterAddress::parse(master_uri));
    const auto unique = std::to_string(getpid()) + "_" +
                        std::to_string(Clock::now().time_since_epoch() / 1us % 1'000'000);
    join_ros({master_uri, "tactus_" + unique, address.empty() ? route : address,
              [this](const std::string& text) { note_complaint(text); }});
    ros::NodeHandle handle;
    set_up_topics(handle);
    // Until now the plugin's death has killed this process. From here it must stop the robot first.
    // It learns of that death from the channel, and SIGCONT lets it do so even if it was frozen.
    prctl(PR_SET_PDEATHSIG, SIGCONT);
    ros::AsyncSpinner spinner(1);
    spinner.start();
    relay_commands();
    for (int count = 0; count < 3; ++count, std::this_thread::sleep_for(tick)) {
      if (last_) publish(last_->standing());
    }
    leave_ros();
  }

 private:
  /// Returns this machine's address on the way there.
  std::string wait_for_master(const MasterAddress& master) {
    for (;; std::this_thread::sleep_for(100ms)) {
      try {
        std::string route = support::TcpStream(master.host, master.port, 2s).local_address();
        send_status({});
        return route;
      } catch (const std::exception& failure) {
        NodeStatus status;
        fill(status.obstacle, std::string("no ROS master: ") + failure.what());
        send_status(status);
      }
    }
  }

  void set_up_topics(ros::NodeHandle& handle) {
    control_ = advertise<miro_msgs::platform_control>(handle, "/platform/control");
    config_ = advertise<miro_msgs::core_config>(handle, "/core/config");
    subscribe<miro_msgs::platform_sensors>(handle, "/platform/sensors");
    subscribe<miro_msgs::platform_state>(handle, "/platform/state");
    for (const std::string& rival : other_publishers(control_.getTopic())) {
      warn("the master lists " + rival + " as publishing " + control_.getTopic() +
           " too; if that node is running, the robot obeys both");
    }
    stay_registered(published_, subscribed_);
  }

  template <typename Message>
  ros::Publisher advertise(ros::NodeHandle& handle, const std::string& name) {
    using Peer = const ros::SingleSubscriberPublisher&;
    const std::string topic = root_ + name;
    published_.push_back({topic, ros::message_traits::datatype<Message>()});
    return handle.advertise<Message>(
        topic, queue_length,
        [this, topic](Peer peer) { audience_.add(topic, peer.getSubscriberName()); },
        [this, topic](Peer peer) { audience_.remove(topic, peer.getSubscriberName()); });
  }

  template <typename Message>
  void subscribe(ros::NodeHandle& handle, const std::string& name) {
    using Event = const ros::MessageEvent<const Unchecked<Message>>&;
    const std::string topic = root_ + name;
    subscribed_.push_back({topic, ros::message_traits::datatype<Message>()});
    ros::SubscribeOptions options;
    options.initByFullCallbackType<Event>(
        topic, queue_length, [this, topic](Event event) { take<Message>(topic, event); });
    options.transport_hints.tcpNoDelay();
    subscribers_.push_back(handle.subscribe(options));
  }

  template <typename Message>
  void take(const std::string& topic, const ros::MessageEvent<const Unchecked<Message>>& event) {
    ros::M_string& header = event.getConnectionHeader();
    if (const std::string ours = ros::message_traits::md5sum<Message>(); header["md5sum"] != ours) {
      return refuse(mismatch_text(topic, header["md5sum"], ours) +
                    ". Its fields: " + fields_of(header["message_definition"]));
    }
    if (!sole_publisher_.empty() && header["callerid"] != sole_publisher_) {
      return refuse(header["callerid"] + " publishes " + topic +
                    ", and is not the simulator: give the simulated robot another name");
    }
    if (std::is_same_v<Message, miro_msgs::platform_sensors> &&
        !audience_.accept_publisher(header["callerid"], root_ + "/platform/control")) {
      return warn("ignored " + header["callerid"] + ", which publishes " + topic + " too");
    }
    try {
      auto reading = decode(event.getConstMessage()->parse());
      if constexpr (std::is_same_v<decltype(reading), Sensors>) reading.arrival = Clock::now();
      channel_.send(reading);
    } catch (const std::exception& failure) {
      warn("dropped a message on " + topic + ": " + failure.what());
    }
  }

  /// Until the plugin is gone, or a signal comes.
  void relay_commands() {
    for (Clock::time_point repeat_at = Clock::now(); !asked_to_leave();) {
      support::wait_readable({channel_.descriptor()},
                             std::min<Clock::duration>(repeat_at - Clock::now(), tick));
      std::optional<Command> command;
      try {
        command = receive_command();
      } catch (const std::runtime_error&) {
        return;
      }
      const auto now = Clock::now();
      if (command) last_ = command;
      if (command && now < command->valid_until) {
        publish(*command);
        repeat_at = command->valid_until;
      } else if (command) {
        repeat_at = std::min(repeat_at, now);
      } else if (now >= repeat_at) {
        if (last_) publish(last_->standing());
        repeat_at = std::max(repeat_at + tick, now + tick / 2);
      }
      send_status(status());
    }
  }

  std::optional<Command> receive_command() const {
    if (!serves_first_release_) return channel_.receive<Command>();
    const auto command = channel_.receive<FirstReleaseCommand>();
    return command ? std::optional(command->upgraded()) : std::nullopt;
  }

  void publish(const Command& command) {
    control_.publish(encode(command));
    // A robot that subscribes anew may have restarted, and forgotten its configuration.
    if (audience_.take_newcomer() || !audience_.has_robot(control_.getTopic())) {
      controls_sent_ = 0;
      body_module_sent_.reset();
    }
    controls_sent_ = std::min(controls_sent_ + 1, controls_before_config);
    const bool wanted = command.move_step != MoveStep::none;
    if (controls_sent_ == controls_before_config && audience_.has_robot(config_.getTopic()) &&
        body_module_sent_ != wanted) {
      config_.publish(encode_config(wanted));
      body_module_sent_ = wanted;
    }
  }

  NodeStatus status() {
    const bool control_subscribed = audience_.has_robot(control_.getTopic());
    const bool config_subscribed = audience_.has_robot(config_.getTopic());
    NodeStatus status{.registered = true,
                      .control_subscribed = control_subscribed,
                      .body_module_on = body_module_sent_.value_or(false)};
    fill(status.bystander, audience_.only_bystanders(control_.getTopic()));
    const std::scoped_lock lock(mutex_);
    // Beside a robot that has subscribed, one with another md5sum is only some other tool.
    std::string obstacle = refusal_;
    if (obstacle.empty() && !control_subscribed) obstacle = mismatches_[control_.getTopic()];
    if (obstacle.empty() && !config_subscribed) obstacle = mismatches_[config_.getTopic()];
    fill(status.obstacle, obstacle);
    fill(status.warning, warning_);
    return status;
  }

  void send_status(const NodeStatus& status) {
    if (status != status_sent_ && channel_.send(status)) status_sent_ = status;
  }

  template <std::size_t size>
  static void fill(std::array<char, size>& field, const std::string& text) {
    detail::copy_text(text, field.data(), size);
  }

  void note_complaint(const std::string& text) {
    const auto mismatch = subscriber_mismatch(text);
    const std::scoped_lock lock(mutex_);
    if (mismatch) mismatches_[mismatch->topic] = mismatch->text;
    warning_ = "roscpp: " + text;
  }

  void warn(const std::string& text) {
    const std::scoped_lock lock(mutex_);
    warning_ = text;
  }

  void refuse(const std::string& reason) {
    const std::scoped_lock lock(mutex_);
    if (refusal_.empty()) refusal_ = reason;
  }

  const std::string root_;
  const std::string sole_publisher_;
  const bool serves_first_release_;
  const Channel channel_{STDIN_FILENO};
  Audience audience_;

  // The main thread's own.
  ros::Publisher control_;
  ros::Publisher config_;
  std::vector<ros::Subscriber> subscribers_;
  std::vector<Topic> published_;
  std::vector<Topic> subscribed_;
  std::optional<Command> last_;
  int controls_sent_ = 0;
  std::optional<bool> body_module_sent_;
  NodeStatus status_sent_;

  std::mutex mutex_;  // guards what follows, which roscpp's threads write
  std::string refusal_;
  std::map<std::string, std::string> mismatches_;  // by topic
  std::string warning_;
};

/// A garbled length makes roscpp allocate gigabytes. Let that fail, and end only this process.
void bound_memory() {
#ifndef TACTUS_SANITIZED  // a sanitizer maps far more than this
  constexpr rlim_t limit_bytes = 256 << 20;
  const rlimit limit{limit_bytes, limit_bytes};
  setrlimit(RLIMIT_DATA, &limit);
#endif
  std::set_terminate([] { _exit(1); });
}

}  // namespace
}  // namespace tactus::miro

int main(int count, char** words) {
  if (count != 5 && count != 6) {
    std::cerr << "tactus-miro-node is a part of the plugin miro, which starts it.\n";
    return 2;
  }
  tactus::miro::bound_memory();
  const auto robot_node = count == 6 ? std::optional<std::string>(words[5]) : std::nullopt;
  tactus::miro::Node(words[2], words[4], robot_node).run(words[1], words[3]);
}
