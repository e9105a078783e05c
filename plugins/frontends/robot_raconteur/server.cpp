#include "server.hpp"

#include <RobotRaconteurCompanion/StdRobDef/StdRobDefAll.h>
#include <RobotRaconteurCompanion/Util/AttributesUtil.h>

#include <deque>
#include <stdexcept>

#include "clients.hpp"
#include "device_service.hpp"
#include "library.hpp"
#include "library_log.hpp"
#include "login.hpp"
#include "robot_service.hpp"
#include "workers.hpp"

namespace tactus::raconteur {
namespace {

constexpr std::int32_t max_message_bytes = 100 * 1024 * 1024;  // the most that the library allows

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
  ServedRobot(const Gateway& way, const std::string& node_name)
      : gateway(way), converter(way.engine().info(), way.info(), node_name) {}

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
      : engine_(engine), node_(new_node(settings.node_name)), workers_(node_), clients_(engine) {
    read_library_log(*node_, engine, clients_);
  }

  Node(const Node&) = delete;
  Node& operator=(const Node&) = delete;

  ~Node() {
    clients_.stop_watching();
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
      robots_.emplace_back(Gateway(engine_, i, clients_, workers_), settings.node_name);
      serve(robots_.back(), infos[i].name);
    }
    // The public drivers all call their service `robot`.
    if (!infos.empty() && !index_of(infos, "robot")) serve(robots_.front(), "robot");
  }

  void listen(const Settings& settings) {
    const auto transport = boost::make_shared<rr::TcpTransport>(node_);
    transport->SetMaxMessageSize(max_message_bytes);
    transport->SetDisableStringTable(true);
    allow_origins(*transport, settings.websocket_origins);
    node_->RegisterTransport(transport);
    const auto address = boost::asio::ip::make_address(settings.address);
    try {
      transport->StartServer(std::vector{boost::asio::ip::tcp::endpoint(address, settings.port)});
    } catch (const boost::system::system_error& error) {
      const bool in_use = error.code() == boost::asio::error::address_in_use;
      throw std::runtime_error("cannot listen on " + settings.address + ", port " +
                               std::to_string(settings.port) + ": " + error.code().message() +
                               (in_use ? "; stop what uses it, or set another port" : ""));
    }
    if (settings.discovery) {
      transport->EnableNodeAnnounce(rr::IPNodeDiscoveryFlags_LINK_LOCAL |
                                    rr::IPNodeDiscoveryFlags_IPV4_BROADCAST);
    }
    std::string host = address.is_v6() ? "[" + settings.address + "]" : settings.address;
    if (address.is_unspecified()) host = boost::asio::ip::host_name();
    url_ = "rr+tcp://" + host + ":" + std::to_string(transport->GetListenPort());
  }

  std::vector<std::string> urls() const {
    std::vector<std::string> urls;
    urls.reserve(robots_.size());
    for (const RobotInfo& info : engine_.robots()) urls.push_back(url_ + "?service=" + info.name);
    return urls;
  }

  ServedRobot& robot(std::size_t index) { return robots_.at(index); }

 private:
  /// The library's own list would let any local file, and its vendor's pages, move the robots.
  static void allow_origins(rr::TcpTransport& transport, const std::vector<std::string>& origins) {
    for (const std::string& origin : transport.GetWebSocketAllowedOrigins()) {
      transport.RemoveWebSocketAllowedOrigin(origin);
    }
    for (const std::string& origin : origins) {
      try {
        transport.AddWebSocketAllowedOrigin(origin);
      } catch (const rr::InvalidArgumentException&) {
        throw SettingError("websocket_origins", "'" + origin + "' is not a WebSocket origin");
      }
    }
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
  Workers workers_;
  Clients clients_;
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
  robot.gateway.clients().observe(state);
  robot.gateway.remarks().watch(state);
  for (const auto& service : robot.robot_services) service->publish(state);
}

void Server::announce(const Notice& notice) {
  const ServedRobot& robot = node_->robot(notice.robot);
  for (const auto& service : robot.robot_services) service->announce(notice);
  for (const auto& service : robot.device_services) service->announce(notice);
}

}  // namespace tactus::raconteur
