#pragma once

#include <tactus/frontend.hpp>

#include <memory>
#include <string>
#include <vector>

#include "settings.hpp"

namespace tactus::raconteur {

/// A private Robot Raconteur node that serves every robot for as long as it exists.
class Server {
 public:
  /// Throws if it cannot listen.
  Server(const Settings& settings, Engine& engine);
  Server(const Server&) = delete;
  Server& operator=(const Server&) = delete;
  ~Server();

  std::vector<std::string> urls() const;
  void publish(const RobotState& state);
  void announce(const Notice& notice);

 private:
  class Node;
  std::unique_ptr<Node> node_;
};

}  // namespace tactus::raconteur
