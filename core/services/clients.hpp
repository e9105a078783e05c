#pragma once

#include <tactus/robot_state.hpp>

#include <map>
#include <mutex>
#include <string>

namespace tactus::core {

/// The parties that may own motion, across all frontends.
class Clients {
 public:
  ClientId open(std::string label) {
    const std::scoped_lock lock(mutex_);
    open_.emplace(++last_, std::move(label));
    return last_;
  }

  /// False if it was not open.
  bool close(ClientId client) {
    const std::scoped_lock lock(mutex_);
    auto entry = open_.extract(client);
    if (entry.empty()) return false;
    if (closed_.size() == remembered) closed_.erase(closed_.begin());
    closed_.insert(std::move(entry));
    return true;
  }

  bool is_open(ClientId client) const {
    const std::scoped_lock lock(mutex_);
    return open_.contains(client);
  }

  std::string label(ClientId client) const {
    const std::scoped_lock lock(mutex_);
    if (open_.contains(client)) return open_.at(client);
    return closed_.contains(client) ? closed_.at(client) : "client " + std::to_string(client);
  }

 private:
  static constexpr std::size_t remembered = 64;  // so that the log can name a client just lost

  mutable std::mutex mutex_;
  std::map<ClientId, std::string> open_;
  std::map<ClientId, std::string> closed_;
  ClientId last_ = 0;
};

}  // namespace tactus::core
