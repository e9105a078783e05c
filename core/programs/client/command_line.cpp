#include "core/programs/client/command_line.hpp"

#include <memory>

#include "core/config/document.hpp"
#include "core/programs/client/commands.hpp"
#include "core/programs/client/output.hpp"

namespace tactus::client {
namespace {

struct Given {
  std::string url = default_url();
  std::string robot;
  std::string name;
  std::vector<std::string> words;
  StatusOptions status;
};

using Run = std::function<int(const Endpoint&, const RobotChoice&)>;

/// An error may quote the engine, so it is made printable on its way out.
int run_guarded(const Run& run, const Endpoint& endpoint, const RobotChoice& robot) try {
  return run(endpoint, robot);
} catch (const core::ConfigError& error) {
  throw core::ConfigError(printable(error.what()));
} catch (const Json::exception&) {
  throw endpoint.not_an_engine();
} catch (const std::exception& error) {
  throw std::runtime_error(printable(error.what()));
}

}  // namespace

void add_commands(CLI::App& program, std::function<int()>& chosen) {
  const auto owned = std::make_shared<Given>();  // the callbacks keep it
  Given& given = *owned;
  enum class Robots : std::uint8_t { one, one_or_all };
  const auto add = [&](const char* name, const char* summary, Robots robots, const Run& run) {
    CLI::App* command = program.add_subcommand(name, summary)->group("On a running engine");
    command->add_option("--url", given.url,
                        "Its web frontend; by default TACTUS_URL, or else http://localhost:8080. "
                        "A token goes in TACTUS_TOKEN");
    const CLI::Option* robot =
        command
            ->add_option("ROBOT", given.robot,
                         robots == Robots::one ? "A robot's name" : "One robot; by default all")
            ->required(robots == Robots::one);
    return command->callback([&chosen, owned, robot, run] {
      chosen = [owned, robot, run] {
        return run_guarded(run, Endpoint(owned->url),
                           robot->count() > 0 ? RobotChoice(owned->robot) : std::nullopt);
      };
    });
  };
  const auto switching = [](decltype(&stop) function, const Switch& how) -> Run {
    return [function, how](const Endpoint& endpoint, const RobotChoice& robot) {
      return function(endpoint, robot, how);
    };
  };

  CLI::App* command =
      add("status", "Show the robots and the frontends, or one robot in full", Robots::one_or_all,
          [&given](const Endpoint& endpoint, const RobotChoice& robot) {
            return status(endpoint, robot, given.status);
          });
  command->add_flag("--json", given.status.json, "Print one JSON object");
  command->add_flag("--watch", given.status.watch, "Print it again twice a second, until Ctrl-C");

  add("enable", "Let robots move", Robots::one_or_all, switching(release, {"enable", "enabled"}));
  add("disable", "Brake robots, and switch their motors off", Robots::one_or_all,
      switching(stop, {"disable", "disabled"}));
  add("halt", "Brake robots", Robots::one_or_all, switching(stop, {"halt", "halted"}));
  add("estop", "Stop robots at once, until they are reset", Robots::one_or_all,
      switching(stop, {"emergency_stop", "in emergency stop"}));
  add("reset", "Release emergency stops and faults", Robots::one_or_all,
      switching(release, {"reset_errors", "reset"}));

  command = add("move", "Move joints to positions, and wait; Ctrl-C halts the robot", Robots::one,
                [&given](const Endpoint& endpoint, const RobotChoice& robot) {
                  return move(endpoint, *robot, given.words);
                });
  command->add_option("POSITIONS", given.words, "JOINT=POSITION, such as pan=90deg or lift=50mm")
      ->required();

  command = add("call", "Run a command of the JSON API, or a robot's action", Robots::one,
                [&given](const Endpoint& endpoint, const RobotChoice& robot) {
                  return call(endpoint, *robot, given.name, given.words);
                });
  command->add_option("COMMAND", given.name, "The command's or the action's name")->required();
  command->add_option("ARGUMENTS", given.words, "KEY=VALUE, with the value as JSON or as text");

  add("restart", "Load an isolated robot's plugin anew", Robots::one,
      switching(release, {"restart", "restarted"}));

  // For the shell's completion. Having no group, it is left out of the help.
  command = program.add_subcommand("complete")->group("");
  command->add_option("LINE", given.name)->required();
  command->callback([&chosen, &program, owned] {
    chosen = [&program, owned] { return complete(program, owned->name); };
  });
}

}  // namespace tactus::client
