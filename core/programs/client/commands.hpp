// The subcommands that speak to a running engine. They return the exit status, or throw:
// ConfigError for status 2.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/programs/client/endpoint.hpp"

namespace CLI {
class App;
}

namespace tactus::client {

/// None stands for every robot.
using RobotChoice = std::optional<std::string>;

struct StatusOptions {
  bool json = false;
  bool watch = false;
};
int status(const Endpoint& endpoint, const RobotChoice& robot, const StatusOptions& options);

/// A command of the API without arguments, and the word for its success.
struct Switch {
  std::string command;
  std::string success;
};
int stop(const Endpoint& endpoint, const RobotChoice& robot, const Switch& how);
int release(const Endpoint& endpoint, const RobotChoice& robot, const Switch& how);

int move(const Endpoint& endpoint, const std::string& robot, const std::vector<std::string>& words);

int call(const Endpoint& endpoint, const std::string& robot, const std::string& name,
         const std::vector<std::string>& words);
/// The API's commands that `call` knows of. It passes on any other as well.
std::vector<std::string> command_names();

/// Prints what may end the last word of a command line, one choice a line.
int complete(const CLI::App& program, const std::string& line);

}  // namespace tactus::client
