#include <tactus/support/simulator.hpp>

#include <algorithm>
#include <iostream>
#include <map>
#include <string>
#include <vector>

#include <CLI/CLI.hpp>

#include "server.hpp"

int main(int argc, char** argv) try {
  using namespace tactus::player;
  const std::map<std::string, Dialect> dialects{
      {"1.5", Dialect::v1_5}, {"1.6", Dialect::v1_6}, {"3.x", Dialect::v3}};
  std::string dialect = "3.x";
  sim::Options options;
  std::string driver(options.driver.name);
  std::vector<std::string> driver_names(sim::drivers.size());
  std::ranges::transform(sim::drivers, driver_names.begin(), &sim::Driver::name);

  CLI::App app("A Player server with one simulated mobile base, on loopback");
  app.add_option("--port", options.port, "TCP port; 0, the default, takes a free one");
  app.add_option("--dialect", dialect, "The version of Player to speak")
      ->check(CLI::IsMember(dialects))
      ->capture_default_str();
  app.add_option("--index", options.index, "The index of its devices; 0 by default");
  app.add_option("--key", options.key, "The key that a 1.x client must send first");
  app.add_flag("--planar-only", options.planar_only, "Offer no position3d, like Stage");
  app.add_flag("--commands-in-degrees", options.commands_in_degrees,
               "Read the angles of 1.5 position3d commands as degrees, like a Segway");
  app.add_option("--wall-x-m", options.wall_x_m, "Stall against a wall at this x");
  app.add_option("--driver", driver, "The stock driver whose name and faults to take")
      ->check(CLI::IsMember(driver_names));
  app.add_flag("--position-control", options.position_control,
               "Steer to the pose in a 1.5 position3d command whose speeds are zero");
  app.add_option("--speedup", options.speedup, "How many times faster than real time to move")
      ->check(CLI::Range(0.01, 100.0));
  options.imperfections.add_options(app);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 2;
  }

  options.dialect = dialects.at(dialect);
  options.driver = *std::ranges::find(sim::drivers, driver, &sim::Driver::name);
  sim::Server server(options);
  tactus::support::announce_ready({{"port", std::to_string(server.port())},
                                   {"dialect", dialect},
                                   {"index", std::to_string(options.index)}});
  server.run();
} catch (const std::exception& error) {
  std::cerr << "tactus-sim-player: " << error.what() << '\n';
  return 1;
}
