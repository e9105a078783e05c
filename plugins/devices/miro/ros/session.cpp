#include "ros/session.hpp"

#include <arpa/inet.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <cstdlib>
#include <cstring>
#include <thread>

#include <ros/console.h>
#include <ros/init.h>
#include <ros/master.h>
#include <ros/this_node.h>
#include <ros/xmlrpc_manager.h>

#include "options.hpp"

namespace tactus::miro {
namespace {

using namespace std::chrono_literals;
using XmlRpc::XmlRpcValue;

in_addr listening_address{INADDR_ANY};
std::function<void(const std::string&)> on_complaint;
std::atomic<bool> leaving{false};

void print(void*, ros::console::Level level, const char* text, const char*, const char*, int) {
  if (level >= ros::console::levels::Warn) on_complaint(text);
}

XmlRpcValue arguments_of(const std::vector<std::string>& texts) {
  XmlRpcValue arguments;
  int count = 0;
  arguments[count++] = ros::this_node::getName();
  for (const std::string& text : texts) arguments[count++] = text;
  return arguments;
}

/// Invalid if the master is absent or says no.
XmlRpcValue ask_master(const std::string& method, const std::vector<std::string>& texts) {
  XmlRpcValue response;
  XmlRpcValue answer;
  ros::master::execute(method, arguments_of(texts), response, answer, false);
  return answer;
}

void register_again(const std::vector<Topic>& published, const std::vector<Topic>& subscribed) {
  const ros::XMLRPCManagerPtr& server = ros::XMLRPCManager::instance();
  for (const Topic& topic : published) {
    ask_master("registerPublisher", {topic.name, topic.type, server->getServerURI()});
  }
  for (const Topic& topic : subscribed) {
    XmlRpcValue update = arguments_of({topic.name});
    update[2] = ask_master("registerSubscriber", {topic.name, topic.type, server->getServerURI()});
    // An empty list would cut off a peer that works but has not registered again.
    if (update[2].getType() != XmlRpcValue::TypeArray || update[2].size() == 0) continue;
    // roscpp takes a list of publishers only as a call to its own server.
    const MasterAddress self = MasterAddress::parse(server->getServerURI());
    XmlRpcValue ignored;
    XmlRpc::XmlRpcClient(self.host.c_str(), self.port, "/")
        .execute("publisherUpdate", update, ignored);
  }
}

}  // namespace

void join_ros(Membership membership) {
  // These would overrule the membership inside roscpp.
  for (const char* variable : {"ROS_HOSTNAME", "ROS_IP", "ROS_IPV6", "ROS_NAMESPACE"}) {
    unsetenv(variable);
  }
  if (membership.address == "localhost") membership.address = "127.0.0.1";
  if (is_loopback(membership.address)) {
    inet_pton(AF_INET, membership.address.c_str(), &listening_address);
  }
  on_complaint = std::move(membership.on_complaint);
  ros::init(ros::M_string{{"__master", membership.master_uri},
                          {"__hostname", membership.address},
                          {"__log", "/dev/null"}},  // or it makes ~/.ros/log
            membership.node_name, ros::init_options::NoSigintHandler | ros::init_options::NoRosout);
  ros::console::backend::function_print = print;
  // The first binding wins. roscpp's own would drop the connections before the robot was stopped.
  ros::XMLRPCManager::instance()->bind("shutdown", [](XmlRpcValue&, XmlRpcValue& result) {
    leaving = true;
    result = ros::xmlrpc::responseInt(1, "", 0);
  });
  ros::start();
}

void stay_registered(std::vector<Topic> published, std::vector<Topic> subscribed) {
  for (const int number : {SIGINT, SIGTERM, SIGHUP}) {
    std::signal(number, [](int) { leaving = true; });
  }
  // Never joined: a frozen master holds it for ever.
  std::thread([published = std::move(published), subscribed = std::move(subscribed)] {
    for (;; std::this_thread::sleep_for(1s)) {
      const bool known = ask_master("lookupNode", {ros::this_node::getName()}).valid();
      if (leaving) return;
      if (!known) register_again(published, subscribed);
    }
  }).detach();
}

bool asked_to_leave() { return leaving; }

std::vector<std::string> other_publishers(const std::string& topic) try {
  std::vector<std::string> nodes;
  XmlRpcValue publications = ask_master("getSystemState", {})[0];
  for (int i = 0; i < publications.size(); ++i) {
    if (static_cast<std::string>(publications[i][0]) != topic) continue;
    // NOLINTNEXTLINE(modernize-loop-convert): an XmlRpcValue's iterators are for structs alone
    for (int k = 0; k < publications[i][1].size(); ++k) nodes.push_back(publications[i][1][k]);
  }
  std::erase(nodes, ros::this_node::getName());
  return nodes;
} catch (const XmlRpc::XmlRpcException&) {
  return {};  // the master has gone, or its answer has another shape
}

void leave_ros() {
  leaving = true;
  std::thread([] {
    std::this_thread::sleep_for(500ms);
    _exit(0);
  }).detach();
  ros::shutdown();
  _exit(0);  // roscpp's statics must not be destroyed under the detached threads
}

}  // namespace tactus::miro

// roscpp's XML-RPC server listens on every interface, and has no option to do otherwise. This takes
// the place of the C library's bind in the whole program, to narrow "any address" to ours.
extern "C" int bind(int descriptor, const sockaddr* address, socklen_t size) noexcept {
  sockaddr_in narrowed{};
  if (address->sa_family == AF_INET && size == sizeof narrowed) {
    std::memcpy(&narrowed, address, size);
    if (narrowed.sin_addr.s_addr == INADDR_ANY) narrowed.sin_addr = tactus::miro::listening_address;
    address = reinterpret_cast<const sockaddr*>(&narrowed);
  }
  return static_cast<int>(syscall(SYS_bind, descriptor, address, size));
}
