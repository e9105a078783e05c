#include "format.hpp"

#include <nlohmann/json.hpp>
#include <tactus/support/json.hpp>

#include <string>
#include <utility>

namespace tactus::recorder {
namespace {

// Foxglove refuses a schema unless each member has one type and each object has `properties`.
// So a member that may be of any type, as `data` and `value` may, is left undeclared.
Json of_type(const char* type) { return {{"type", type}}; }
Json array_of(const Json& items) { return {{"type", "array"}, {"items", items}}; }
Json object(const Json::object_t& members) { return {{"type", "object"}, {"properties", members}}; }

const Json boolean = of_type("boolean");
const Json integer = of_type("integer");
const Json number = of_type("number");
const Json text = of_type("string");
const Json numbers = array_of(number);

Json state_schema() {
  const Json vector = object({{"x", number}, {"y", number}, {"z", number}});
  const Json quaternion = object({{"w", number}, {"x", number}, {"y", number}, {"z", number}});
  return object({
      {"seqno", integer},
      {"time_ns", integer},
      {"command_mode", text},
      {"operational_mode", text},
      {"controller_state", text},
      {"robot_state_flags", integer},
      {"joint_position", numbers},
      {"joint_velocity", numbers},
      {"joint_effort", numbers},
      {"joint_position_command", numbers},
      {"joint_velocity_command", numbers},
      {"kin_chain_tcp", array_of(object({{"orientation", quaternion}, {"position", vector}}))},
      {"kin_chain_tcp_vel", array_of(object({{"angular", vector}, {"linear", vector}}))},
      {"trajectory_running", boolean},
      {"trajectory_id", integer},
      {"trajectory_time_s", number},
      {"trajectory_max_time_s", number},
      {"trajectory_current_waypoint", integer},
      {"config_seqno", integer},
      {"speed_ratio", number},
      {"speed_override", number},
      {"owner", integer},
      {"rejected_commands", integer},
      {"joint_effort_command", numbers},
      {"controller", text},
  });
}

std::size_t add_schema(Layout& layout, std::string name, const Json& schema) {
  layout.preamble.schemas.push_back({std::move(name), dump(schema)});
  return layout.preamble.schemas.size() - 1;
}

mcap::ChannelId add_channel(Layout& layout, std::string topic, std::size_t schema) {
  layout.preamble.channels.push_back({std::move(topic), schema});
  return static_cast<mcap::ChannelId>(layout.preamble.channels.size() - 1);
}

void add_topics(Layout& layout, const std::vector<RobotInfo>& robots) {
  const auto state = add_schema(layout, "tactus.RobotState", state_schema());
  const auto command = add_schema(
      layout, "tactus.Command",
      object({{"name", text}, {"client", text}, {"id", integer}, {"arguments", object({})}}));
  const auto result = add_schema(
      layout, "tactus.Result",
      object(
          {{"name", text}, {"id", integer}, {"outcome", text}, {"cause", text}, {"reason", text}}));
  const auto event = add_schema(layout, "tactus.Event", object({{"kind", text}, {"name", text}}));
  const auto signal = add_schema(layout, "tactus.Signal", object({{"values", numbers}}));
  const auto gap = add_schema(
      layout, "tactus.Gap",
      object({{"lost", text}, {"count", integer}, {"robot", text}, {"first_seqno", integer}}));

  layout.gaps = add_channel(layout, "/gaps", gap);
  for (const RobotInfo& robot : robots) {
    const std::string prefix = '/' + robot.name;
    RobotChannels& channels = layout.robots.emplace_back();
    channels.state = add_channel(layout, prefix + "/state", state);
    channels.commands = add_channel(layout, prefix + "/commands", command);
    channels.results = add_channel(layout, prefix + "/results", result);
    channels.events = add_channel(layout, prefix + "/events", event);
    for (const Signal& declared : robot.description.signals) {
      channels.signals.push_back(add_channel(layout, prefix + "/signals/" + declared.name, signal));
    }
  }
}

}  // namespace

Layout layout_for(const EngineInfo& engine, const std::vector<RobotInfo>& robots,
                  std::uint64_t every_nth_cycle) {
  const mcap::Metadata recording{"tactus.recording",
                                 {{"format_version", std::to_string(format_version)},
                                  {"rate_hz", dump(engine.rate_hz)},
                                  {"every_nth_cycle", std::to_string(every_nth_cycle)},
                                  {"unix_offset_ns", std::to_string(engine.unix_offset_ns)}}};
  mcap::Metadata descriptions{"tactus.robots"};
  for (const RobotInfo& robot : robots) {
    descriptions.entries[robot.name] =
        dump({{"plugin", robot.plugin}, {"description", robot.description}});
  }
  Layout layout;
  layout.preamble.library = "tactus " + engine.version;
  layout.preamble.metadata = {recording, descriptions};
  add_topics(layout, robots);
  return layout;
}

}  // namespace tactus::recorder
