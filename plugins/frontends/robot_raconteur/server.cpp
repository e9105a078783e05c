#include "server.hpp"

#include <RobotRaconteurCompanion/StdRobDef/StdRobDefAll.h>
#include <RobotRaconteurCompanion/Util/AttributesUtil.h>

#include <deque>
#include <set>

#include "clients.hpp"
#include "departures.hpp"
#include "device_service.hpp"
#include "library.hpp"
#include "library_log.hpp"
#include "local_node.hpp"
#include "login.hpp"
#include "robot_service.hpp"
#include "service_index.hpp"
#include "spare_memory.hpp"
#include "tcp_listener.hpp"
#include "workers.hpp"

namespace tactus::raconteur {
namespace {

rr::RobotRaconteurNodePtr new_node(const std::string& name) {
  auto node = boost::make_shared<rr::RobotRaconteurNode>();
  node->Init();
  node->SetNodeName(name);
  rr::Companion::RegisterStdRobDefServiceTypes(node);
  node->RegisterServiceType(boost::make_shared<tactus_engine::tactus_engineFactory>());
  return node;
}

/// Everything that is served for one robot.
struct ServedRobot {
  ServedRobot(const Gateway& way, const Settings& settings)
      : gateway(way), converter(way.engine().info(), way.info(), settings) {}

  Gateway gateway;
  StateConverter converter;
  Attachments attachments;
  std::vector<boost::shared_ptr<RobotService>> robot_services;  // one for each of its names
  std::vector<boost::shared_ptr<DeviceService>> device_services;
};

}  // namespace

class Server::Node {
 public:
  Node(const Settings& settings, Engine& engine)
      : engine_(engine),
        node_(new_node(settings.node_name)),
        local_(node_, settings, engine),
        workers_(node_),
        departures_(engine, settings.finish_jog_on_disconnect),
        clients_(engine, departures_),
        spare_memory_(engine) {
    read_library_log(*node_, engine, clients_);
  }

  Node(const Node&) = delete;
  Node& operator=(const Node&) = delete;

  ~Node() {
    clients_.stop_watching();
    local_.withdraw();
    node_->Shutdown();
  }

  void serve_robots(const Settings& settings) {
    if (!settings.users.empty()) {
      policy_ = boost::make_shared<rr::ServiceSecurityPolicy>(
          boost::make_shared<Login>(settings.users, workers_),
          std::map<std::string, std::string>{{"requirevaliduser", "true"},
                                             {"allowobjectlock", "true"}});
    }
    const std::vector<RobotInfo>& infos = engine_.robots();
    for (std::size_t i = 0; i < infos.size(); ++i) {
      robots_.emplace_back(Gateway(engine_, i, clients_, workers_, spare_memory_), settings);
      serve(robots_.back(), infos[i].name);
    }
    if (settings.alias_first_robot && !infos.empty() && !index_of(infos, "robot")) serve_alias();
  }

  void listen(const Settings& settings) {
    url_ = listen_on_tcp(node_, settings, engine_);
    if (settings.local_transport) local_.listen();
  }

  void observe(const RobotState& state) {
    clients_.observe(state);
    departures_.observe(state);
    spare_memory_.observe(state);
  }

  std::vector<std::string> urls() const {
    std::vector<std::string> urls;
    urls.reserve(robots_.size());
    for (const RobotInfo& info : engine_.robots()) urls.push_back(url_ + "?service=" + info.name);
    return urls;
  }

  ServedRobot& robot(std::size_t index) { return robots_.at(index); }

 private:
  /// The public drivers all call their service `robot`. Discovery would show it as a second robot.
  void serve_alias() {
    serve(robots_.front(), "robot");
    std::set<std::string> aliases{"robot"};
    if (!index_of(engine_.robots(), "robot_device")) aliases.insert("robot_device");
    hide_from_discovery(node_, std::move(aliases));
  }

  void serve(ServedRobot& robot, const std::string& name) {
    robot.robot_services.push_back(
        boost::make_shared<RobotService>(robot.gateway, robot.converter, robot.attachments));
    add_service(robot, name, robot_type_, robot.robot_services.back());
    if (index_of(engine_.robots(), name + "_device")) return;  // only an alias can meet this
    robot.device_services.push_back(boost::make_shared<DeviceService>(robot.gateway));
    add_service(robot, name + "_device", node_->GetServiceType("tactus_engine"),
                robot.device_services.back());
  }

  void add_service(ServedRobot& robot, const std::string& name, const rr::ServiceFactoryPtr& type,
                   const rr::RRObjectPtr& object) {
    const auto service = boost::make_shared<Service>(type, node_, clients_);
    service->SetBaseObject(name, object, policy_);
    service->SetAttributes(rr::Companion::Util::GetDefaultServiceAttributesFromDeviceInfo(
        robot.converter.device_info()));
    robot.gateway.add_service(service);
    node_->RegisterService(service);
  }

  Engine& engine_;
  rr::RobotRaconteurNodePtr node_;
  LocalNode local_;
  Workers workers_;
  Departures departures_;
  Clients clients_;
  SpareMemory spare_memory_;
  rr::ServiceFactoryPtr robot_type_ = boost::make_shared<RobotServiceType>();
  rr::ServiceSecurityPolicyPtr policy_;
  std::deque<ServedRobot> robots_;
  std::string url_;
};

Server::Server(const Settings& settings, Engine& engine)
    : node_(std::make_unique<Node>(settings, engine)) {
  node_->serve_robots(settings);
  node_->listen(settings);
}

Server::~Server() = default;

std::vector<std::string> Server::urls() const { return node_->urls(); }

void Server::publish(const RobotState& state) {
  const ServedRobot& robot = node_->robot(state.robot);
  node_->observe(state);
  robot.gateway.remarks().watch(state);
  for (const auto& service : robot.robot_services) service->publish(state);
}

void Server::announce(const Notice& notice) {
  const ServedRobot& robot = node_->robot(notice.robot);
  for (const auto& service : robot.robot_services) service->announce(notice);
  for (const auto& service : robot.device_services) service->announce(notice);
}

}  // namespace tactus::raconteur
