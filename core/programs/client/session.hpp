// One client of the engine, on its WebSocket. Motion begun here belongs to the socket, so the
// engine brakes the robot if this process is killed or its link is cut.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "core/programs/client/json.hpp"
#include "core/programs/client/websocket.hpp"

namespace tactus::client {

struct Order {
  std::string robot;
  std::string command;
  Json arguments = Json::object();
};

/// Every wait throws once the engine has been silent for the endpoint's patience.
class Session {
 public:
  /// Puts a robot's state into words, for the progress line.
  using Progress = std::function<std::string(const Json& state)>;

  explicit Session(const Endpoint& endpoint);

  std::vector<std::string> robot_names() const { return names_in(robots_); }
  /// Throws if there is no such robot.
  const Json& description(const std::string& robot) const;
  Json next_state(const std::string& robot);

  /// Gives the result, however long that takes.
  Json run(const Order& order);
  /// For a command that should be quick.
  Json run_within(Clock::duration limit, const Order& order);
  /// A signal that would end the process halts the robot first, and is reported here. If the
  /// process outlives it, there is no result.
  std::optional<Json> run_motion(const Order& order, const Progress& progress = {});

 private:
  void submit(const Order& order);
  Json next_message();
  bool is_awaited_result(const Json& message) const;
  Json await_motion(const std::string& robot, const Progress& progress);
  void halt(const std::string& robot);

  WebSocket socket_;
  Json robots_;
  int last_id_ = 0;
};

}  // namespace tactus::client
