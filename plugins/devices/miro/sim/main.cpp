#include <tactus/support/simulator.hpp>
#include <tactus/support/socket.hpp>

#include <iostream>
#include <optional>
#include <system_error>
#include <thread>

#include <CLI/CLI.hpp>

#include "private_master.hpp"
#include "sim/bridge.hpp"

namespace {

using namespace std::chrono_literals;
using namespace tactus;

void wait_until_listening(const miro::MasterAddress& master) {
  for (const auto deadline = std::chrono::steady_clock::now() + 25s;;) {
    try {
      const support::TcpStream probe(master.host, master.port, 1s);
      return;
    } catch (const std::system_error&) {
      if (std::chrono::steady_clock::now() > deadline) throw;
      std::this_thread::sleep_for(20ms);
    }
  }
}

std::string check_master_uri(const std::string& uri) try {
  return miro::is_loopback(miro::MasterAddress::parse(uri).host) ? "" : "it must be on loopback";
} catch (const std::invalid_argument& wrong) {
  return wrong.what();
}

std::string check_name(const std::string& name) {
  return miro::is_robot_name(name) ? "" : "use 1 to 64 letters, digits and underscores";
}

}  // namespace

int main(int count, char** words) try {
  miro::SimulatorOptions options;
  bool own_master = false;
  CLI::App app("A first-generation MiRo, as a ROS 1 node on loopback");
  app.add_option("--master-uri", options.master_uri,
                 "The master to join; without this, one is started on a free port")
      ->check(check_master_uri);
  app.add_option("--own-master", own_master, "true: start the master that --master-uri names");
  app.add_option("--name", options.name, "NAME in /miro/NAME")
      ->check(check_name)
      ->capture_default_str();
  app.add_option("--wheel-timeout", options.wheel_timeout_s,
                 "Seconds without a command before the wheels stop; 0 is never")
      ->check(CLI::Range(0.0, 3600.0))
      ->capture_default_str();
  app.add_option("--cliff-at", options.cliff_at_m,
                 "The floor ends this many metres ahead of the start; 0 is nowhere")
      ->check(CLI::Range(0.0, 1000.0));
  app.add_option("--deaf", options.deaf,
                 "true: subscribe to nothing, as if it could not reach you");
  options.imperfections.add_options(app);
  try {
    app.parse(count, words);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 2;
  }

  std::optional<miro::PrivateMaster> master;
  if (own_master || options.master_uri.empty()) {
    master.emplace(
        options.master_uri.empty() ? 0 : miro::MasterAddress::parse(options.master_uri).port);
    options.master_uri = master->address().uri();
    wait_until_listening(master->address());
  }
  // Before joining, so that a missing master does not hold up the engine that waits for this.
  support::announce_ready({{"master-uri", options.master_uri},
                           {"own-master", master ? "true" : "false"},
                           {"name", options.name},
                           {"wheel-timeout", std::to_string(options.wheel_timeout_s)},
                           {"cliff-at", std::to_string(options.cliff_at_m)}});
  miro::run_simulator(options);
} catch (const std::exception& failure) {
  std::cerr << "tactus-sim-miro: " << failure.what() << '\n';
  return 1;
}
