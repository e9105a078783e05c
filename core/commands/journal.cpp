#include "core/commands/journal.hpp"

#include <bit>

#include "core/fields/field_check.hpp"
#include "core/text/secrets.hpp"

namespace tactus::core {
namespace {

using namespace command;

struct Entry {
  std::string name;
  Value arguments = Value::record();
};

// A longer trajectory is journalled by its ends; the states hold every set-point anyway.
constexpr std::size_t max_journalled_waypoints = 1000;

template <std::size_t count, typename Struct>
Value numbers_in(const Struct& value) {
  const auto numbers = std::bit_cast<std::array<double, count>>(value);
  return std::vector<double>(numbers.begin(), numbers.end());
}

/// Commands are journalled before they are checked, so one of an absurd length is cut short.
Value clipped(std::span<const double> numbers, std::size_t longest = max_joints) {
  numbers = numbers.first(std::min(numbers.size(), longest + 1));
  return std::vector<double>(numbers.begin(), numbers.end());
}

Entry entry_for(const Halt& /*halt*/) { return {"halt"}; }
Entry entry_for(const Disable& /*disable*/) { return {"disable"}; }
Entry entry_for(const EmergencyStop& /*stop*/) { return {"emergency_stop"}; }
Entry entry_for(const Enable& /*enable*/) { return {"enable"}; }
Entry entry_for(const ResetErrors& /*reset*/) { return {"reset_errors"}; }
Entry entry_for(const Restart& /*restart*/) { return {"restart"}; }
Entry entry_for(const Home& /*home*/) { return {"home"}; }

Entry entry_for(const SetMode& set) {
  return {"set_mode", Value::record({{"mode", std::string(name_of(set.mode))}})};
}
Entry entry_for(const SetOperationalMode& set) {
  return {"set_operational_mode", Value::record({{"mode", std::string(name_of(set.mode))}})};
}
Entry entry_for(const SetSpeedRatio& set) {
  return {"set_speed_ratio", Value::record({{"ratio", set.ratio}})};
}
Entry entry_for(const SetSpeedOverride& set) {
  return {"set_speed_override", Value::record({{"ratio", set.ratio}})};
}
Entry entry_for(const MoveToPose& move) {
  return {
      "move_to_pose",
      Value::record({{"position", numbers_in<3>(move.position)},
                     {"orientation", move.orientation ? numbers_in<4>(*move.orientation) : Value()},
                     {"chain", move.chain},
                     {"wait", move.wait}})};
}
Entry entry_for(const JogFreespace& jog) {
  return {"jog_freespace", Value::record({{"position", clipped(jog.position)},
                                          {"max_velocity", clipped(jog.max_velocity)},
                                          {"wait", jog.wait}})};
}
Entry entry_for(const JogJoint& jog) {
  return {"jog_joint", Value::record({{"velocity", clipped(jog.velocity)},
                                      {"timeout_s", jog.timeout_s},
                                      {"wait", jog.wait}})};
}
Entry entry_for(const JogCartesian& jog) {
  Value twists = Value::record();
  for (const auto& [chain, twist] : jog.velocity)
    twists.set(std::to_string(chain), numbers_in<6>(twist));
  return {"jog_cartesian",
          Value::record({{"velocity", twists}, {"timeout_s", jog.timeout_s}, {"wait", jog.wait}})};
}
Entry entry_for(const QueueTrajectory& queue) {
  const std::size_t count = queue.waypoints.size();
  std::vector<Value> waypoints;
  const std::size_t stride = count > max_journalled_waypoints ? count - 1 : 1;
  for (std::size_t i = 0; i < count; i += stride) {
    const Waypoint& waypoint = queue.waypoints[i];
    waypoints.push_back(Value::record({{"time_s", waypoint.time_s},
                                       {"position", clipped(waypoint.position)},
                                       {"velocity", clipped(waypoint.velocity)}}));
  }
  return {"queue_trajectory", Value::record({{"joint_names", queue.joint_names},
                                             {"waypoint_count", count},
                                             {"waypoints", waypoints},
                                             {"start", queue.start},
                                             {"replace", queue.replace},
                                             {"retime", queue.retime}})};
}
Entry entry_for(const StartTrajectory& start) {
  return {"start_trajectory", Value::record({{"id", start.id}})};
}
Entry entry_for(const CancelTrajectory& cancel) {
  return {"cancel_trajectory", Value::record({{"id", cancel.id}, {"halt", cancel.halt}})};
}
Entry entry_for(const WriteSignal& write) {
  return {"write_signal",
          Value::record({{"name", write.name}, {"values", clipped(write.values, max_list_items)}})};
}
Entry entry_for(const AttachTool& attach) {
  return {"attach_tool", Value::record({{"chain", attach.chain},
                                        {"name", attach.name},
                                        {"tcp", numbers_in<7>(attach.tcp)}})};
}
Entry entry_for(const DetachTool& detach) {
  return {"detach_tool", Value::record({{"chain", detach.chain}, {"name", detach.name}})};
}
Entry entry_for(const AttachPayload& attach) {
  return {"attach_payload", Value::record({{"chain", attach.chain},
                                           {"name", attach.name},
                                           {"pose", numbers_in<7>(attach.pose)}})};
}
Entry entry_for(const DetachPayload& detach) {
  return {"detach_payload", Value::record({{"chain", detach.chain}, {"name", detach.name}})};
}
Entry entry_for(const StartController& start) {
  return {"start_controller", Value::record({{"name", start.name}})};
}
Entry entry_for(const SetControllerParameter& set) {
  return {"set_controller_parameter",
          Value::record({{"controller", set.controller},
                         {"name", set.name},
                         {"value", without_known_secrets_in(set.value)}})};
}

// These two may carry secrets, even under a misspelt name.
Entry entry_for(const SetParameter& set, const Description& robot) {
  const Value shown =
      record_without_secrets(robot.parameters, Value::record({{set.name, set.value}}));
  return {"set_parameter", Value::record({{"name", set.name},
                                          {"value", without_known_secrets_in(shown[set.name])}})};
}
Entry entry_for(const RunAction& run, const Description& robot) {
  const auto index = index_of(robot.actions, run.name);
  const auto has_secret = [](const Action& action) { return holds_secret(action.arguments); };
  Value shown = run.arguments;
  if (index) shown = record_without_secrets(robot.actions[*index].arguments, run.arguments);
  if (!index && std::ranges::any_of(robot.actions, has_secret)) shown = hidden_secret;
  return {"run_action",
          Value::record({{"name", run.name}, {"arguments", without_known_secrets_in(shown)}})};
}

template <typename Other>
Entry entry_for(const Other& command, const Description& /*robot*/) {
  return entry_for(command);
}

std::uint64_t post_command(Services& services, std::size_t robot, ClientId client,
                           const Entry& entry) {
  const std::uint64_t id = services.next_id++;
  services.notices.post(Notice::Kind::command, robot, entry.name,
                        Value::record({{"client", services.clients.label(client)},
                                       {"id", id},
                                       {"arguments", entry.arguments}}));
  return id;
}

Completion posting_result(NoticeBus& notices, std::size_t robot, std::string name, std::uint64_t id,
                          Completion done) {
  return
      [&notices, robot, id, name = std::move(name), done = std::move(done)](const Result& result) {
        notices.post(Notice::Kind::result, robot, name,
                     Value::record({{"id", id},
                                    {"outcome", std::string(name_of(result.outcome))},
                                    {"cause", std::string(name_of(result.cause))},
                                    {"reason", without_known_secrets(result.reason)},
                                    {"value", without_known_secrets_in(result.value)}}));
        done(result);
      };
}

}  // namespace

void journal(Services& services, std::size_t robot, ClientId client, Command& command,
             Completion& done) {
  if (!services.notices.journal_wanted()) return;
  const Description& description = services.robots[robot].description;
  const Entry entry =
      std::visit([&](const auto& given) { return entry_for(given, description); }, command);
  const std::uint64_t id = post_command(services, robot, client, entry);
  done = posting_result(services.notices, robot, entry.name, id, std::move(done));
  if (auto* queue = std::get_if<QueueTrajectory>(&command)) {
    queue->on_finished =
        posting_result(services.notices, robot, "trajectory", id, std::move(queue->on_finished));
  }
}

void journal(Services& services, std::size_t robot, ClientId client, const StreamCommand& stream) {
  if (!services.notices.journal_wanted()) return;
  post_command(
      services, robot, client,
      {stream.kind == StreamCommand::Kind::position ? "position_command" : "velocity_command",
       Value::record({{"values", clipped(stream.values)}, {"seqno", stream.seqno}})});
}

}  // namespace tactus::core
