#include <iostream>

#include <spdlog/fmt/fmt.h>

#include "core/delivery/explain.hpp"
#include "core/process/runtime.hpp"
#include "core/programs/cli/commands.hpp"
#include "core/programs/cli/report.hpp"
#include "core/text/log.hpp"

namespace tactus::cli {
namespace {

using namespace core;

LogLevel log_level_in(const Config& config) {
  const std::vector<std::string>& names =
      config.top.fields[*index_of(config.top.fields, "log_level")].choices;
  return static_cast<LogLevel>(std::ranges::find(names, config.top.settings["log_level"].text()) -
                               names.begin());
}

std::string banner(Assembly& assembly, const Runtime& runtime) {
  Services& services = assembly.services;
  std::string text = fmt::format("\nTactus {}: {}\n\nRobots\n", services.info.version,
                                 describe_loop(assembly.settings, runtime.thread_status()));
  for (std::size_t i = 0; i < services.robots.size(); ++i) {
    const RobotInfo& robot = services.robots[i];
    const Reason obstacle = obstacle_in(services.devices[i]->shared().flags.get());
    text += fmt::format(
        "  {:<12} {:<12} {:>2} joints  {}{}\n", robot.name, robot.plugin,
        robot.description.joints.size(), robot.description.simulated ? "simulated, " : "",
        obstacle == Reason::none ? "ready"
                                 : explain(Outcome::refused, {obstacle}, i, services).reason);
  }
  if (!services.controllers.empty()) text += "\nControllers, which wait for start_controller\n";
  for (const ControllerInfo& controller : services.controllers) {
    text += fmt::format("  {:<12} {:<12} drives {}\n", controller.name, controller.plugin,
                        services.robots[controller.robot].name);
  }
  for (const auto& frontend : assembly.frontends) {
    text += "\n" + frontend->name() + "\n";
    for (const std::string& address : frontend->frontend().addresses())
      text += "  " + address + "\n";
  }
  return text + "\nTactus is running. Ctrl-C stops every robot and exits.\n";
}

}  // namespace

int run(const RunOptions& options) {
  SignalWatch signals;
  const Config config(Document::read(options.config), Catalog());
  set_log_level(log_level_in(config));
  Assembly assembly(config);
  Runtime runtime(assembly, signals);
  if (!runtime.start()) return 0;

  flush_log();
  std::cout << banner(assembly, runtime) << std::flush;
  runtime.watch(std::chrono::duration<double>(options.duration_s.value_or(unlimited)));
  runtime.stop();
  flush_log();
  std::cout << '\n' << statistics_table(assembly.loop->statistics()) << std::flush;
  return 0;
}

}  // namespace tactus::cli
