#include "settings.hpp"

#include <arpa/inet.h>
#include <netinet/in.h>

#include <algorithm>
#include <cctype>

namespace tactus::raconteur {
namespace {

constexpr std::uint16_t port_sharer_port = 48653;

/// Throws for text that is no address.
bool is_loopback(const std::string& address) {
  in_addr v4{};
  if (inet_pton(AF_INET, address.c_str(), &v4) == 1) {
    return ntohl(v4.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
  }
  in6_addr v6{};
  if (inet_pton(AF_INET6, address.c_str(), &v6) == 1) return IN6_IS_ADDR_LOOPBACK(&v6);
  throw SettingError("address", "'" + address +
                                    "' is not an IP address; expected one such as 127.0.0.1, or "
                                    "0.0.0.0 for every interface");
}

bool is_node_name(const std::string& name) {
  const auto allowed = [](unsigned char c) {
    return std::isalnum(c) != 0 || c == '_' || c == '.' || c == '-';
  };
  return !name.empty() && name.size() <= 1024 &&
         std::isalpha(static_cast<unsigned char>(name.front())) != 0 &&
         std::all_of(name.begin(), name.end(), allowed);
}

bool is_origin(const std::string& origin) {
  const std::size_t scheme_end = origin.find("://");
  return scheme_end != std::string::npos && scheme_end > 0 &&
         origin.find_first_of("/? ", scheme_end + 3) == std::string::npos;
}

std::vector<User> users_from(const Value& given) {
  std::vector<User> users;
  for (const Value& user : given.items()) {
    const std::string& name = user["name"].text();
    if (name.empty()) throw SettingError("users", "a user's name is empty");
    if (index_of(users, name)) throw SettingError("users", "two users are named '" + name + "'");
    const auto password = PasswordHash::parse(user["password_hash"].text());
    if (!password) {
      throw SettingError("users", "the password_hash of '" + name +
                                      "' is not of the form pbkdf2_sha256$ITERATIONS$SALT$HASH; "
                                      "examples/hash_password.py makes one");
    }
    users.push_back({name, *password, user["role"].text() == "read_only"});
  }
  return users;
}

}  // namespace

std::vector<Field> setting_fields() {
  return {
      Field::text("address", "The IP address to listen on; 0.0.0.0 is every interface")
          .defaults_to("127.0.0.1")
          .host(),
      Field::integer("port", "The TCP port; 0 is a free one")
          .range(0, 65535)
          .defaults_to(58653)
          .listening_port(),
      Field::text("node_name", "The node's name, by which clients can find it")
          .defaults_to("tactus"),
      Field::boolean("discovery", "Announce the node on the network; not on a loopback address")
          .defaults_to(false),
      Field::texts("websocket_origins",
                   "Origins of the web pages that may connect, such as http://localhost:8000")
          .defaults_to(Value::list()),
      Field::records(
          "users", "Who may connect; with none, nobody is asked to log in",
          {Field::text("name", "The name to log in with"),
           Field::text("password_hash", "As examples/hash_password.py prints it").secret(),
           Field::text("role", "An operator may command and stop; read_only may watch")
               .one_of({"operator", "read_only"})
               .defaults_to("operator")}),
      Field::boolean(
          "allow_unauthenticated",
          "Listen beyond loopback without users, so that anybody there can move the robots")
          .defaults_to(false),
      Field::boolean("ipv4_and_ipv6",
                     "Listen on both, if the address is that of loopback or of every interface")
          .defaults_to(true),
      Field::boolean("local_transport",
                     "Let the same user's programs on this machine discover and reach the node")
          .defaults_to(true),
      Field::boolean("alias_first_robot", "Serve the first robot under the name `robot` too")
          .defaults_to(true),
      Field::boolean("use_device_names",
                     "In device_info, give the name from a robot's own file, not from the config")
          .defaults_to(false),
      Field::boolean("finish_jog_on_disconnect",
                     "Let a jog to a position finish after its client has gone")
          .defaults_to(false),
  };
}

Settings settings_from(const Value& given) {
  Settings settings{given["address"].text(),
                    static_cast<std::uint16_t>(given["port"].integer()),
                    given["node_name"].text(),
                    given["discovery"].boolean(),
                    given["websocket_origins"].texts(),
                    users_from(given["users"]),
                    given["ipv4_and_ipv6"].boolean(),
                    given["local_transport"].boolean(),
                    given["alias_first_robot"].boolean(),
                    given["use_device_names"].boolean(),
                    given["finish_jog_on_disconnect"].boolean()};
  if (settings.address == "localhost") settings.address = "127.0.0.1";
  const bool loopback = is_loopback(settings.address);
  if (!loopback && settings.users.empty() && !given["allow_unauthenticated"].boolean()) {
    throw SettingError("address", "anybody who can reach " + settings.address +
                                      " could move the robots: add users, or set "
                                      "allow_unauthenticated = true");
  }
  if (loopback && settings.discovery) {
    throw SettingError("discovery", "nobody on the network can reach " + settings.address +
                                        ": set address too, or leave discovery off");
  }
  if (settings.port == port_sharer_port) {
    throw SettingError("port", "Robot Raconteur reserves 48653 for its port sharer");
  }
  if (!is_node_name(settings.node_name)) {
    throw SettingError("node_name", "'" + settings.node_name +
                                        "' is not a node name; expected a letter, then letters, "
                                        "digits, dots, hyphens or underscores");
  }
  for (const std::string& origin : settings.websocket_origins) {
    if (is_origin(origin)) continue;
    throw SettingError("websocket_origins",
                       "'" + origin +
                           "' is not an origin; expected a scheme, a host and a port without a "
                           "path, such as http://localhost:8000");
  }
  return settings;
}

void check_service_names(const std::vector<RobotInfo>& robots) {
  for (const RobotInfo& robot : robots) {
    const auto refuse = [&](const std::string& reason) {
      throw SettingError("", "rename the robot '" + robot.name + "': " + reason);
    };
    if (robot.name == "RobotRaconteurServiceIndex") refuse("every node has a service of that name");
    if (index_of(robots, robot.name + "_device")) {
      refuse("its second service would have the name of the robot '" + robot.name + "_device'");
    }
  }
}

}  // namespace tactus::raconteur
