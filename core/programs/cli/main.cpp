#include <cstdio>
#include <functional>
#include <iostream>

#include <CLI/CLI.hpp>

#include "core/config/document.hpp"
#include "core/process/signal_watch.hpp"
#include "core/programs/cli/commands.hpp"
#include "core/programs/client/command_line.hpp"
#include "core/text/log.hpp"
#include "core/text/secrets.hpp"

namespace tactus::cli {
namespace {

constexpr int failure = 1;
constexpr int bad_usage = 2;

/// Unlike CLI::Range, it refuses NaN.
CLI::Validator between(double lowest, double highest) {
  std::ostringstream range;
  range << lowest << " to " << highest;
  return {[=, range = range.str()](const std::string& text) {
            double number = 0;
            const bool fits =
                CLI::detail::lexical_cast(text, number) && number >= lowest && number <= highest;
            return fits ? "" : "found " + text + ", expected a number from " + range;
          },
          range.str()};
}

int dispatch(int argc, char** argv) {
  CLI::App app("Tactus drives robots from one fixed-rate loop.", "tactus");
  app.set_version_flag("--version", "tactus " TACTUS_VERSION);
  app.require_subcommand(0, 1);
  std::function<int()> chosen;
  const auto add = [&](const char* name, const char* summary, const std::function<int()>& command) {
    return app.add_subcommand(name, summary)->callback([&chosen, command] { chosen = command; });
  };

  RunOptions run_options;
  CLI::App* command = add("run", "Run the engine", [&] { return run(run_options); });
  command->add_option("CONFIG", run_options.config, "A TOML file")->required();
  command->add_option("--duration", run_options.duration_s, "Stop after this many seconds")
      ->check(between(0, 1e9));

  client::add_commands(app, chosen);

  std::string config;
  command = add("check", "Validate a config and print its effective settings; touches no robot",
                [&] { return check(config); });
  command->add_option("CONFIG", config, "A TOML file")->required();

  PluginsOptions plugins_options;
  command = add("plugins", "List the installed plugins, or one plugin's settings",
                [&] { return plugins(plugins_options); });
  command->add_option("NAME", plugins_options.name, "A plugin's name or path");
  command->add_flag("--markdown", plugins_options.markdown,
                    "Print the settings as Markdown tables");

  std::string name;
  std::string folder;
  std::string template_name = "pan-tilt";
  command = add("new-device", "Write a stand-alone project with a working device plugin",
                [&] { return new_device(name, folder, template_name); });
  command->add_option("--template", template_name, "pan-tilt (the default) or serial-base");
  command->add_option("NAME", name, "The plugin's name, such as my_robot")->required();
  command->add_option("DIR", folder, "The folder to write it in")->required();

  command = add("new-controller", "Write a stand-alone project with a working controller plugin",
                [&] { return new_controller(name, folder); });
  command->add_option("NAME", name, "The plugin's name, such as my_controller")->required();
  command->add_option("DIR", folder, "The folder to write it in")->required();

  check::Options check_options;
  command = add("check-plugin", "Run a device or a controller, and report what it does wrong",
                [&] { return check_plugin(check_options); });
  command->add_option("PATH", check_options.path, "A plugin's path or name")->required();
  command->add_option("--set", check_options.settings, "One of its settings, as KEY=VALUE")
      ->allow_extra_args(false);
  command->add_option("--config", check_options.config,
                      "For a controller: stand in for this config's robots, which are not started");
  command->add_flag("--move", check_options.move, "Also move each joint a small step and back");
  command->add_option("--seconds", check_options.seconds, "How long to cycle while disabled")
      ->check(between(0, 1e6));
  command->add_option("--timeout", check_options.timeout_s, "Seconds after which a step has hung")
      ->check(between(0.1, 1e6));

  command = add("recording", "Describe, repair or export a recording",
                [&]() -> int { hand_over_to("tactus-recording", {argv + 2, argv + argc}); });
  command->prefix_command()->set_help_flag();  // that program reads all the rest, --help too
  for (const char* offered_by_completion : {"info", "repair", "export"})
    command->add_subcommand(offered_by_completion)->prefix_command();

  BenchOptions bench_options;
  command = add("bench", "Measure the loop's jitter, with robots moving",
                [&] { return bench(bench_options); });
  command->add_option("--rate-hz", bench_options.rate_hz, "Cycles a second (default 1000)")
      ->check(between(1, 20'000));
  command->add_option("--seconds", bench_options.seconds, "How long to measure (default 10)")
      ->check(between(0.01, 1e7));
  CLI::Option* robots =
      command->add_option("--robots", bench_options.robots, "Simulated arms (default 1)")
          ->check(between(1, 256));
  command->add_option("--wait", bench_options.wait, "How to wait for a deadline (default hybrid)")
      ->check(CLI::IsMember({"sleep", "hybrid", "spin"}));
  command
      ->add_option("--config", bench_options.config,
                   "Measure this set-up; real robots stay disabled")
      ->excludes(robots);
  command->add_option("--plot", bench_options.plot,
                      "Write the lateness distribution to this SVG file");
  command->add_flag("--json", bench_options.json, "Print one JSON object");

  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : bad_usage;
  }
  if (chosen) return chosen();
  std::cerr << app.help();
  return bad_usage;
}

int complain(const std::exception& error, int status) {
  core::flush_log();
  std::cerr << "error: " << core::without_known_secrets(error.what()) << '\n';
  return status;
}

}  // namespace
}  // namespace tactus::cli

int main(int argc, char** argv) {
  using namespace tactus;
  int status = 0;
  try {
    status = cli::dispatch(argc, argv);
  } catch (const core::ConfigError& error) {
    status = cli::complain(error, cli::bad_usage);
  } catch (const std::exception& error) {
    status = cli::complain(error, cli::failure);
  }
  std::fflush(stdout);
  // Everything of ours has been shut down; the static destructors of plugins' libraries may hang.
  core::exit_at_once(status);
}
