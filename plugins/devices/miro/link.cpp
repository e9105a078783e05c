#include "link.hpp"

#include <csignal>
#include <utility>

namespace tactus::miro {
namespace {

using namespace std::chrono_literals;

// roscpp does not retry every failed connection, and waits on a garbled one for ever. A new node is
// the one remedy for all such states.
constexpr auto node_patience = 5s;
constexpr int max_reports_a_call = 256;  // so that a flood cannot hold up the next command

}  // namespace

Link::Node::Node(std::vector<std::string> command, std::pair<Channel, Channel> ends)
    : channel(std::move(ends.first)), process(std::move(command), {}, ends.second.descriptor()) {}

void Link::open() {
  if (node_ && Clock::now() - last_progress_ < node_patience) return;
  close();
  status_ = {};
  ever_subscribed_ = false;
  sensors_.arrival = {};
  state_.reset();
  move_under_way_ = false;
  const std::string sole_publisher = options_->simulate ? "/" + simulator_node(options_->name) : "";
  node_.emplace(
      std::vector{host_.program_directory() + "/tactus-miro-node", options_->master_uri,
                  options_->name, options_->address, sole_publisher, options_->robot_node},
      Channel::make_pair());
  last_progress_ = Clock::now();
}

void Link::dismiss() const {
  if (node_) kill(node_->process.pid(), SIGTERM);
}

void Link::send(const Command& command) const {
  if (node_) node_->channel.send(command);
}

bool Link::receive() try {
  bool heard = false;
  for (int count = 0; node_ && count < max_reports_a_call; ++count) {
    const auto report = node_->channel.receive<Report>();
    if (!report) break;
    if (const auto* status = std::get_if<NodeStatus>(&*report)) take(*status);
    if (const auto* state = std::get_if<State>(&*report)) {
      state_ = *state;
      move_under_way_ = state->move_under_way;
    }
    if (const auto* sensors = std::get_if<Sensors>(&*report)) {
      sensors_ = *sensors;
      odometer_.observe(sensors_);
      heard = true;
    }
  }
  if (obstacle().empty()) last_progress_ = Clock::now();
  return heard && sensors_are_fresh();
} catch (...) {
  close();
  throw;
}

std::string Link::obstacle() const {
  if (!node_) return "the ROS node has exited";
  if (status_.obstacle.front() != '\0') return status_.obstacle.data();
  if (!status_.registered) return "the ROS master at " + options_->master_uri + " does not answer";
  if (!sensors_are_fresh()) {
    return "nothing arrives on /miro/" + options_->name + "/platform/sensors (master " +
           options_->master_uri + ")";
  }
  if (!status_.control_subscribed) {
    if (ever_subscribed_) return "the robot has closed its connection";
    return "the robot has not subscribed to /miro/" + options_->name +
           "/platform/control: is the setting 'address' one that it can reach?" +
           (status_.bystander.front() != '\0' ? " " : "") + status_.bystander.data();
  }
  return "";
}

void Link::take(const NodeStatus& status) {
  if (status.registered && !status_.registered) last_progress_ = Clock::now();
  status_ = status;
  ever_subscribed_ = ever_subscribed_ || status.control_subscribed;
  const std::string warning = status.warning.data();
  if (!warning.empty() && warning != logged_warning_ && Clock::now() - warned_at_ > 1s) {
    host_.log(LogLevel::warning, warning);
    logged_warning_ = warning;
    warned_at_ = Clock::now();
  }
}

}  // namespace tactus::miro
