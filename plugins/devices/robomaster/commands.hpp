// What a row of the command table is, and the conversion between SI and the wire that it describes.
#pragma once

#include <tactus/description.hpp>

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "joints.hpp"

namespace tactus::robomaster {

/// What users see of a row.
enum class Role : std::uint8_t {
  setpoint,   // joints: sent by the driver
  feedback,   // joints: pushed or polled
  input,      // a signal to read: pushed or polled
  output,     // a signal to write
  parameter,  // sent when set, and again after each connection
  readback,   // the robot's own word on the parameter of the same name
  action,
  event,
};

/// One value of a request, a reply or a report. A boolean is "on" or "off" in a request; in a
/// reply, text is a number that counts through the field's choices.
struct Term {
  Field field;
  double unit = 1;                     // the wire's unit in SI; negative if it points the other way
  int decimals = 0;                    // in a request
  std::optional<std::size_t> place{};  // among the numbers received; by default its own
  std::size_t stride = 0;              // for a list: from one item's place to the next
  std::function<double(double)> recode{};  // instead of `unit`, where no factor will do
  std::optional<Axis> axis{};              // of feedback
};

/// How far and how fast an action may move one joint.
struct Sweep {
  Axis axis;
  Range travel{-unlimited, unlimited};  // from where the joint stands
  double speed = unlimited;             // unless the robot picks its own
};

/// Ends an action early, where the usual stop may not.
struct Cancel {
  std::string line{};
  std::string channel{};  // which is not at rest until the robot accepts it; none: it is optional
};

/// What a moving action should come to. The robot never says that a move has ended.
struct Plan {
  std::vector<std::pair<Axis, double>> goal;
  double seconds = 0;
  bool timed = false;  // it lasts for `seconds`, and its goal is only an estimate
  std::vector<Sweep> sweeps{};
  Cancel cancel{};
  Value arguments{};  // to send instead of the caller's
};

struct Command {
  Role role;
  std::string name;
  std::string meaning;
  /// A request, with {} for each argument in turn; or the topic of a push or an event.
  std::string wire;
  /// Those beyond the last {} are for the plan alone.
  std::vector<Term> arguments{};
  std::vector<Term> results{};
  Action::Effect effect = Action::Effect::harmless;
  double poll_s = 0;
  /// Of a moving action. Throws std::invalid_argument for a goal out of reach.
  std::function<Plan(const Value& arguments, const AxisValues& position)> plan{};
  std::string switched_by{};      // of an event: the parameter that must be on
  std::string refusal{};          // why the settings forbid it
  std::uint16_t stream_port = 0;  // of an action that returns a stream's address
  /// Joints that it may move as the robot sees fit, though it has no plan.
  std::vector<Axis> disturbs{};
  bool stops = false;                    // a module, so it waits for nothing
  std::optional<double> opening{};       // of a gripper action: what it waits for
  std::optional<double> when_unknown{};  // of a polled signal: for a reply that makes no sense

  bool is_query() const { return wire.ends_with('?'); }

  /// The request for a record of arguments, a list of them in order, or the only one. Throws
  /// std::invalid_argument for a value outside its range or its choices.
  std::string render(const Value& values = {}) const;
  /// A record of the results, in SI. Nothing if the numbers do not fit the row.
  std::optional<Value> decode(const std::vector<double>& numbers) const;
  /// The same for the text of a reply.
  std::optional<Value> decode_reply(const std::string& reply) const;
};

using Table = std::vector<Command>;

/// Every command, query, push and event that this robot's modules have.
Table command_table(const Settings& settings);

/// Null if there is no such row.
const Command* find(const Table& table, Role role, std::string_view name);

/// Adds the table's signals, parameters, actions and events.
void describe_table(const Table& table, Description& description);

/// Throws std::invalid_argument, naming the value, unless it lies in the range.
void require_within(std::string_view name, double value, Range range);

}  // namespace tactus::robomaster
