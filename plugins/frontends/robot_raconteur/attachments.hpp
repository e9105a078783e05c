#pragma once

#include <tactus/frontend.hpp>

#include <map>
#include <mutex>

#include "library.hpp"

namespace tactus::raconteur {

/// What clients said of one robot's tools and payloads, beyond the name and pose that the engine
/// keeps.
class Attachments {
 public:
  using Tool = standard::robotics::tool::ToolInfoPtr;
  using Payload = standard::robotics::payload::PayloadInfoPtr;

  void remember(std::int32_t chain, const Tool& tool);
  void remember(std::int32_t chain, const Payload& payload);

  /// What another frontend has attached is described by its name and pose alone.
  void describe(std::int32_t chain, const ChainLoad& load, robot::RobotKinChainInfo& info);

 private:
  std::mutex mutex_;
  std::map<std::int32_t, Tool> tools_;
  std::map<std::int32_t, Payload> payloads_;
};

}  // namespace tactus::raconteur
