// What becomes of a jog to a position when its client goes. The engine brakes a closed client's
// motion, so a jog finishes only if the client is closed late.
#pragma once

#include <tactus/frontend.hpp>

#include <cstddef>
#include <map>
#include <mutex>
#include <string>
#include <vector>

namespace tactus::raconteur {

/// For any thread.
class Departures {
 public:
  Departures(Engine& engine, bool finish_jogs) : engine_(engine), finish_jogs_(finish_jogs) {}

  ClientId open(std::string label);

  /// For each command. Gives the completion to submit it with.
  Completion follow(std::size_t robot, ClientId client, const Command& command, Completion done);

  /// At once, or when its jog has ended.
  void close(ClientId client);

  void observe(const RobotState& state);

 private:
  /// A client's motions in jog mode.
  struct Jogs {
    std::size_t robot = 0;
    int unanswered_to_position = 0;
    int unanswered_others = 0;
    bool last_was_to_position = false;  // of those that were answered as done
  };

  /// False in any doubt, so that no other kind of motion outlives its client.
  bool is_bound_for_position(ClientId client) const;
  void forget(ClientId client);

  Engine& engine_;
  bool finish_jogs_;
  std::mutex mutex_;
  std::map<ClientId, Jogs> jogs_;
  std::vector<ClientId> finishing_;
};

}  // namespace tactus::raconteur
