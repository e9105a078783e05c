#include "departures.hpp"

#include <algorithm>
#include <string>
#include <utility>

namespace tactus::raconteur {
namespace {

bool goes_to_position(const Command& command) {
  return std::holds_alternative<command::JogFreespace>(command) ||
         std::holds_alternative<command::MoveToPose>(command);
}

bool moves_in_jog_mode(const Command& command, const Description& description) {
  if (const auto* run = std::get_if<command::RunAction>(&command)) {
    const auto action = index_of(description.actions, run->name);
    return action && description.actions[*action].moves();
  }
  return goes_to_position(command) || std::holds_alternative<command::JogJoint>(command) ||
         std::holds_alternative<command::JogCartesian>(command);
}

}  // namespace

ClientId Departures::open(std::string label) {
  const ClientId client = engine_.open_client(std::move(label));
  const std::lock_guard lock(mutex_);
  jogs_[client] = {};
  return client;
}

Completion Departures::follow(std::size_t robot, ClientId client, const Command& command,
                              Completion done) {
  if (!moves_in_jog_mode(command, engine_.robots()[robot].description)) return done;
  const bool to_position = goes_to_position(command);
  const auto count = [this, robot, client, to_position](int change, bool is_done) {
    const std::lock_guard lock(mutex_);
    const auto found = jogs_.find(client);
    if (found == jogs_.end()) return;
    Jogs& jogs = found->second;
    jogs.robot = robot;
    (to_position ? jogs.unanswered_to_position : jogs.unanswered_others) += change;
    if (is_done) jogs.last_was_to_position = to_position;
  };
  count(1, false);
  return [count, done = std::move(done)](const Result& result) {
    count(-1, result.ok());
    done(result);
  };
}

void Departures::close(ClientId client) {
  const std::lock_guard lock(mutex_);
  if (!is_bound_for_position(client)) return forget(client);
  const std::string event = engine_.robots()[jogs_.at(client).robot].name +
                            ": a client went before its jog to a position had ended";
  if (finish_jogs_) {
    engine_.log(LogLevel::info, event + "; the jog goes on");
    finishing_.push_back(client);
  } else {
    engine_.log(LogLevel::warning, event +
                                       ", so the robot stops short; wait for the jog, or set "
                                       "finish_jog_on_disconnect = true");
    forget(client);
  }
}

void Departures::observe(const RobotState& state) {
  const std::lock_guard lock(mutex_);
  const auto has_ended = [&](ClientId client) {
    if (jogs_.at(client).robot != state.robot || is_bound_for_position(client)) return false;
    forget(client);
    return true;
  };
  finishing_.erase(std::remove_if(finishing_.begin(), finishing_.end(), has_ended),
                   finishing_.end());
}

bool Departures::is_bound_for_position(ClientId client) const {
  const Jogs& jogs = jogs_.at(client);
  if (jogs.unanswered_others > 0) return false;
  if (jogs.unanswered_to_position == 0 && !jogs.last_was_to_position) return false;
  const RobotState state = engine_.state(jogs.robot);
  return state.command_mode == CommandMode::jog &&
         (jogs.unanswered_to_position > 0 || state.owner == client);
}

void Departures::forget(ClientId client) {
  jogs_.erase(client);
  engine_.close_client(client);
}

}  // namespace tactus::raconteur
