// tactus-sim-robomaster: a RoboMaster EP that speaks the plaintext SDK, quirks included.
#include <csignal>
#include <iostream>

#include <CLI/CLI.hpp>

#include "options.hpp"
#include "server.hpp"

namespace {

using tactus::robomaster::sim::Options;

volatile std::sig_atomic_t stopping = 0;

void declare(CLI::App& app, Options& options) {
  app.option_defaults()->always_capture_default();
  app.add_option("--address", options.address, "Where it listens");
  app.add_option("--port", options.port, "TCP port for commands; 0 is a free one");
  app.add_option("--event-port", options.event_port, "TCP port for events");
  app.add_option("--control-port", options.control_port, "UDP port for staging faults");
  app.add_option("--push-port", options.push_port, "The client's UDP port for pushes");
  app.add_option("--announce-to", options.announce_to, "Send 'robot ip' to this one address");
  app.add_option("--announce-port", options.announce_port, "The UDP port for --announce-to");
  app.add_flag("--trace", options.trace, "Print each request and reply, with its Unix time");

  app.add_flag("!--no-semicolons", options.semicolons,
               "Be build 62: no ';' after replies, no game_msg, no gimbal move below -20 degrees");
  app.add_flag("--split-replies", options.split_replies, "Send replies and events in small pieces");
  app.add_flag("--merge-replies", options.merge_replies, "Send replies together, every 20 ms");
  app.add_option("--stale-fragment", options.stale_fragment,
                 "What an earlier client left unfinished");
  app.add_flag("--silent", options.silent, "Start with the link silent");
  app.add_flag("!--no-speed-step", options.speed_step, "Do not cut chassis speeds to 0.1 m/s");
  app.add_flag("!--no-creep", options.creep, "Do not turn slowly at a chassis speed of zero");
  app.add_flag("--blocking-moves", options.blocking_moves,
               "Let a chassis move block by default, as the gimbal's moves do");
  app.add_flag("--servos-read-zero", options.servos_read_zero,
               "Answer 0 to every query of a servo's angle");
  app.add_option("--without", options.without, "Modules that are not fitted")
      ->delimiter(',')
      ->check(CLI::IsMember(
          {"gimbal", "blaster", "arm", "gripper", "servo", "sensor_adapter", "distance_sensor"}));

  const CLI::IsMember is_wheel(options.wheel_order);
  app.add_option("--wheel-order", options.wheel_order, "The wheels that w1 to w4 drive")
      ->delimiter(',')
      ->expected(4)
      ->check(is_wheel);
  app.add_option("--wheel-query-order", options.wheel_query_order, "The wheels in a speed query")
      ->delimiter(',')
      ->expected(4)
      ->check(is_wheel);
  app.add_option("--gyro-unit", options.gyro_unit, "The unit of a speed query's turn rate")
      ->check(CLI::IsMember({"rad/s", "deg/s"}));
  app.add_option("--distance-unit", options.distance_unit, "The unit of the distance sensors")
      ->check(CLI::IsMember({"cm", "mm"}));
  app.add_option("--arm-unit", options.arm_unit, "The unit of the arm's positions")
      ->check(CLI::IsMember({"mm", "cm"}));
  app.add_option("--gripper-codes", options.gripper_codes,
                 "The gripper's replies for closed, between and open")
      ->delimiter(',')
      ->expected(3);
  options.imperfections.add_options(app);
}

}  // namespace

int main(int argc, char** argv) try {
  Options options;
  CLI::App app("A simulated DJI RoboMaster EP", "tactus-sim-robomaster");
  declare(app, options);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 2;
  }

  for (const int signal : {SIGTERM, SIGINT}) std::signal(signal, [](int) { stopping = 1; });
  tactus::robomaster::sim::Server server(options);
  server.announce_ready();
  while (stopping == 0) server.serve();
  return 0;
} catch (const std::exception& error) {
  std::cerr << "tactus-sim-robomaster: " << error.what() << '\n';
  return 1;
}
