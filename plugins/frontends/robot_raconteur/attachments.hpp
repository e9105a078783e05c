#pragma once

#include <tactus/frontend.hpp>

#include <map>
#include <mutex>

#include "descriptions.hpp"
#include "library.hpp"
#include "values.hpp"

namespace tactus::raconteur {

/// What clients said of one robot's tools and payloads, beyond the name and pose that the engine
/// keeps.
class Attachments {
 public:
  using Tool = standard::robotics::tool::ToolInfoPtr;
  using Payload = standard::robotics::payload::PayloadInfoPtr;

  void remember(std::int32_t chain, const Tool& tool) {
    const std::lock_guard lock(mutex_);
    tools_[chain] = tool;
  }

  void remember(std::int32_t chain, const Payload& payload) {
    const std::lock_guard lock(mutex_);
    payloads_[chain] = payload;
  }

  /// What another frontend has attached is described by its name and pose alone.
  void describe(std::int32_t chain, const ChainLoad& load, robot::RobotKinChainInfo& info) {
    const std::lock_guard lock(mutex_);
    if (load.tool) {
      Tool& tool = tools_[chain];
      if (!tool || name_of(tool->device_info) != load.tool->name) tool = bare_tool(*load.tool);
      info.current_tool = tool;
    }
    if (load.payload) {
      Payload& payload = payloads_[chain];
      if (!payload || name_of(payload->device_info) != load.payload->name) {
        payload = make<Payload::element_type>();
        payload->device_info = device_named(load.payload->name);
      }
      info.current_payload = payload;
      info.extended = rr::AllocateEmptyRRMap<std::string, rr::RRValue>();
      info.extended->insert(
          {"current_payload_pose", rr::ScalarToRRNamedArray(to_rr(load.payload->pose))});
    }
  }

 private:
  static Tool bare_tool(const Attachment& attached) {
    Tool tool = make<Tool::element_type>();
    tool->device_info = device_named(attached.name);
    tool->tcp.a = to_rr(attached.pose).a;
    tool->sensor_min = tool->sensor_max = rr::AllocateRRArray<double>(0);
    return tool;
  }

  std::mutex mutex_;
  std::map<std::int32_t, Tool> tools_;
  std::map<std::int32_t, Payload> payloads_;
};

}  // namespace tactus::raconteur
