#include "tcp_listener.hpp"

#include <optional>
#include <stdexcept>
#include <vector>

namespace tactus::raconteur {
namespace {

namespace ip = boost::asio::ip;

/// The library's own list would let any local file, and its vendor's pages, move the robots.
void allow_origins(rr::TcpTransport& transport, const std::vector<std::string>& origins) {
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

/// What means the same in the other IP version. Only loopback and "every interface" have one.
std::optional<ip::address> counterpart_of(const ip::address& address) {
  if (address == ip::address_v4::loopback()) return ip::address_v6::loopback();
  if (address == ip::address_v6::loopback()) return ip::address_v4::loopback();
  if (address == ip::address_v4::any()) return ip::address_v6::any();
  if (address == ip::address_v6::any()) return ip::address_v4::any();
  return std::nullopt;
}

/// Gives the port. Each endpoint has a transport of its own, so that one can fail alone.
std::uint16_t start_transport(const rr::RobotRaconteurNodePtr& node, const Settings& settings,
                              const ip::tcp::endpoint& endpoint) {
  const auto transport = boost::make_shared<rr::TcpTransport>(node);
  transport->SetMaxMessageSize(max_message_bytes);
  transport->SetDisableStringTable(true);
  allow_origins(*transport, settings.websocket_origins);
  node->RegisterTransport(transport);
  transport->StartServer(std::vector{endpoint});
  if (settings.discovery) {
    constexpr std::uint32_t reach =
        rr::IPNodeDiscoveryFlags_LINK_LOCAL | rr::IPNodeDiscoveryFlags_IPV4_BROADCAST;
    transport->EnableNodeAnnounce(reach);
    // Or it would not hear a new client ask, which would have to wait for the next announcement.
    transport->EnableNodeDiscoveryListening(reach);
  }
  return static_cast<std::uint16_t>(transport->GetListenPort());
}

std::string cannot_listen(const ip::tcp::endpoint& endpoint,
                          const boost::system::system_error& error) {
  const bool in_use = error.code() == boost::asio::error::address_in_use;
  return "cannot listen on " + endpoint.address().to_string() + ", port " +
         std::to_string(endpoint.port()) + ": " + error.code().message() +
         (in_use ? "; stop what uses it, or set another port" : "");
}

}  // namespace

std::string listen_on_tcp(const rr::RobotRaconteurNodePtr& node, const Settings& settings,
                          Engine& engine) {
  const ip::address address = ip::make_address(settings.address);
  std::uint16_t port = settings.port;
  try {
    port = start_transport(node, settings, {address, port});
  } catch (const boost::system::system_error& error) {
    throw std::runtime_error(cannot_listen({address, port}, error));
  }
  if (const auto other = counterpart_of(address); other && settings.ipv4_and_ipv6) {
    try {
      start_transport(node, settings, {*other, port});
    } catch (const boost::system::system_error& error) {
      // A machine without IPv6 is no news.
      const bool in_use = error.code() == boost::asio::error::address_in_use;
      engine.log(in_use ? LogLevel::warning : LogLevel::debug,
                 "Robot Raconteur " + cannot_listen({*other, port}, error));
    }
  }
  std::string host = address.is_v6() ? "[" + settings.address + "]" : settings.address;
  if (address.is_unspecified()) host = ip::host_name();
  return "rr+tcp://" + host + ":" + std::to_string(port);
}

}  // namespace tactus::raconteur
