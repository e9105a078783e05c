// What a node keeps in the user's folders: its id, and the files by which the user's other programs
// find it. None of it is needed to serve a robot, so each failure is a warning.
#pragma once

#include <tactus/frontend.hpp>

#include <vector>

#include "library.hpp"
#include "settings.hpp"

namespace tactus::raconteur {

class LocalNode {
 public:
  /// Gives the node the id that it had before, so call it before the node is used.
  LocalNode(rr::RobotRaconteurNodePtr node, const Settings& settings, Engine& engine);

  /// Starts the local transport, once the services are registered.
  void listen();

  /// Before the node shuts down. The library would leave its files for clients to stumble over.
  void withdraw();

 private:
  void restore_id(const Settings& settings);

  rr::RobotRaconteurNodePtr node_;
  Engine& engine_;
  boost::shared_ptr<rr::NodeDirectoriesFD> id_lock_;  // null if the id is a random one
  std::vector<boost::filesystem::path> listings_;
};

}  // namespace tactus::raconteur
