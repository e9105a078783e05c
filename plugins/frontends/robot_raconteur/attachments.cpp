#include "attachments.hpp"

#include "descriptions.hpp"
#include "values.hpp"

namespace tactus::raconteur {
namespace {

Attachments::Tool bare_tool(const Attachment& attached) {
  auto tool = make<Attachments::Tool::element_type>();
  tool->device_info = device_named(attached.name);
  tool->tcp.a = to_rr(attached.pose).a;
  tool->sensor_min = tool->sensor_max = rr::AllocateRRArray<double>(0);
  return tool;
}

}  // namespace

void Attachments::remember(std::int32_t chain, const Tool& tool) {
  const std::lock_guard lock(mutex_);
  tools_[chain] = tool;
}

void Attachments::remember(std::int32_t chain, const Payload& payload) {
  const std::lock_guard lock(mutex_);
  payloads_[chain] = payload;
}

void Attachments::describe(std::int32_t chain, const ChainLoad& load,
                           robot::RobotKinChainInfo& info) {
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

}  // namespace tactus::raconteur
