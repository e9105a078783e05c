#include "core/config/conflicts.hpp"

#include <algorithm>
#include <cctype>
#include <map>

#include <spdlog/fmt/fmt.h>

#include "core/text/text.hpp"

namespace tactus::core {
namespace {

struct Listener {
  std::string key;
  std::string host;
  std::int64_t port = 0;
};

std::string canonical_host(std::string host) {
  for (char& letter : host)
    letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return host == "localhost" ? "127.0.0.1" : host;
}

bool overlap(const std::string& one, const std::string& other) {
  const auto covers = [](const std::string& wide, const std::string& narrow) {
    return wide.empty() || wide == "::" ||
           (wide == "0.0.0.0" && narrow.find(':') == std::string::npos);
  };
  return one == other || covers(one, other) || covers(other, one);
}

void add_listeners(const PluginSection& section, std::vector<Listener>& listeners) {
  const std::vector<Field>& fields = section.plugin.info.settings;
  const auto host = std::ranges::find_if(fields, &Field::is_host);
  for (const Field& field : fields) {
    if (!field.is_listening_port || section.settings[field.name].integer() == 0) continue;
    listeners.push_back(
        {section.key + "." + field.name,
         host == fields.end() ? "" : canonical_host(section.settings[host->name].text()),
         section.settings[field.name].integer()});
  }
}

void refuse_port_in_host(const Config& config, const PluginSection& robot) {
  for (const Field& field : robot.plugin.info.settings) {
    const std::string& host = robot.settings[field.name].text();
    // An IPv6 address has several colons, and no brackets unless a port follows.
    if (!field.is_host || (std::ranges::count(host, ':') != 1 && host.find("]:") == host.npos &&
                           host.find('/') == host.npos))
      continue;
    config.document.fail(robot.key + "." + field.name,
                         "found " + quote(host) +
                             ", expected a name or an address; give it alone, since a port has a "
                             "setting of its own");
  }
}

/// Such as `host = "10.0.0.2", port = 6665`. Empty if the settings name no one robot.
std::string identity_of(const PluginSection& robot) {
  std::vector<std::string> parts;
  for (const Field& field : robot.plugin.info.settings) {
    Value value = robot.settings[field.name];
    if (!field.is_identifying) continue;
    if (field.is_host && value.text() == "auto") return "";
    if (field.is_host && !value.is_none()) value = canonical_host(value.text());
    parts.push_back(field.name +
                    (value.is_none() ? " not set" : " = " + to_toml(value, std::string::npos)));
  }
  return join(parts);
}

}  // namespace

void refuse_shared_ports(const Config& config) {
  std::vector<Listener> listeners;
  for (const PluginSection& robot : config.robots) add_listeners(robot, listeners);
  for (const PluginSection& frontend : config.frontends) add_listeners(frontend, listeners);
  for (auto later = listeners.begin(); later != listeners.end(); ++later) {
    for (auto earlier = listeners.begin(); earlier != later; ++earlier) {
      if (earlier->port == later->port && overlap(earlier->host, later->host))
        config.document.fail(later->key,
                             fmt::format("found {}, which is also {}: give each its own port",
                                         later->port, earlier->key));
    }
  }
}

void check_device_addresses(const Config& config, const std::vector<RobotInfo>& robots) {
  std::map<std::pair<std::string, std::string>, std::string> owners;
  for (std::size_t i = 0; i < robots.size(); ++i) {
    const PluginSection& robot = config.robots[i];
    if (robots[i].description.simulated) continue;
    refuse_port_in_host(config, robot);
    const std::string identity = identity_of(robot);
    if (identity.empty()) continue;
    if (const auto [owner, is_new] =
            owners.emplace(std::pair{robots[i].plugin, identity}, robot.name);
        !is_new) {
      config.document.fail(
          robot.key,
          fmt::format("it is the same device as robot {} ({}), and the two would fight over it",
                      quote(owner->second), identity));
    }
  }
}

}  // namespace tactus::core
