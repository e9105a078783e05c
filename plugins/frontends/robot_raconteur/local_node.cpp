#include "local_node.hpp"

#include <unistd.h>

#include <cstdlib>
#include <map>
#include <stdexcept>
#include <string>
#include <utility>

namespace tactus::raconteur {
namespace {

using Path = boost::filesystem::path;

Path state_folder() {
  const auto folder_in = [](const char* variable) {
    const char* const value = std::getenv(variable);
    return Path(value != nullptr && value[0] == '/' ? value : "");
  };
  if (const Path state = folder_in("XDG_STATE_HOME"); !state.empty()) return state / "tactus";
  if (const Path home = folder_in("HOME"); !home.empty()) return home / ".local/state/tactus";
  throw std::runtime_error("HOME is not set");
}

}  // namespace

LocalNode::LocalNode(rr::RobotRaconteurNodePtr node, const Settings& settings, Engine& engine)
    : node_(std::move(node)), engine_(engine) {
  const auto warn = [&](const std::string& cause) {
    engine_.log(LogLevel::warning,
                "the Robot Raconteur node cannot keep its id, so subscriptions to it will not "
                "survive a restart, and there is no local transport: " +
                    cause);
  };
  try {
    restore_id(settings);
  } catch (const rr::NodeDirectoriesResourceAlreadyInUse&) {
    warn("another engine has the same node_name and port; set another node_name");
  } catch (const std::exception& error) {
    warn(error.what());
  }
}

// The library stores an id for each name. Engines often share the default name, and would then
// swap ids, and so their subscribers, when started in another order. Hence a store for each port.
void LocalNode::restore_id(const Settings& settings) {
  const Path store = state_folder() / "robot_raconteur" / ("port_" + std::to_string(settings.port));
  rr::NodeDirectories folders = rr::NodeDirectoriesUtil::GetDefaultNodeDirectories();
  folders.user_config_dir = folders.user_state_dir = store;
  node_->SetNodeDirectories(folders);
  folders.user_run_dir = store / "locks";  // the usual lock is the local transport's, on the name
  try {
    const auto stored = rr::GetUuidForNameAndLock(folders, settings.node_name, {"nodeids"});
    node_->SetNodeID(stored.uuid);
    id_lock_ = stored.fd;
  } catch (const rr::RobotRaconteurException& error) {
    throw std::runtime_error(store.string() + ": " + error.Message);
  }
}

void LocalNode::listen() {
  if (!id_lock_) return;
  const std::string name = node_->NodeName();
  const Path run_folder = node_->GetNodeDirectories().user_run_dir;
  const Path by_name = run_folder / "transport/local/by-nodename" / name;
  const Path by_id = run_folder / "transport/local/by-nodeid" / node_->NodeID().ToString("D");
  std::map<std::string, std::string> predecessor;
  rr::NodeDirectoriesUtil::ReadInfoFile(by_name.string() + ".info", predecessor);

  const auto transport = boost::make_shared<rr::LocalTransport>(node_);
  transport->SetMaxMessageSize(max_message_bytes);
  transport->SetDisableStringTable(true);
  node_->RegisterTransport(transport);
  const auto warn = [&](const std::string& cause) {
    engine_.log(LogLevel::warning, "no local transport for Robot Raconteur: " + cause);
  };
  try {
    transport->StartServerAsNodeName(name);
  } catch (const rr::NodeDirectoriesResourceAlreadyInUse&) {
    return warn("another program has the node name '" + name + "'; set another node_name");
  } catch (const std::exception& error) {
    return warn(run_folder.string() + ": " + error.what());
  }
  listings_ = {by_name, by_id};
  // A node that was killed leaves its socket, and listings that the library has only appended to.
  const Path old_socket = predecessor["socket"];
  if (old_socket.parent_path() == run_folder / "socket") unlink(old_socket.c_str());
  node_->UpdateServiceStateNonce();
}

void LocalNode::withdraw() {
  for (const Path& listing : std::exchange(listings_, {})) {
    for (const char* extension : {".info", ".pid"}) unlink((listing.string() + extension).c_str());
  }
}

}  // namespace tactus::raconteur
