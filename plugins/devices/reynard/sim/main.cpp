// tactus-sim-reynard: Reynard's Robot Raconteur service, without Python or a web page.
#include <tactus/support/simulator.hpp>

#include <CLI/CLI.hpp>
#include <csignal>
#include <iostream>

#include "model.hpp"
#include "service.hpp"

namespace tactus::reynard {
namespace {

void serve(const ServiceOptions& options) {
  sigset_t stop_signals;
  sigemptyset(&stop_signals);
  for (const int number : {SIGINT, SIGTERM, SIGHUP}) sigaddset(&stop_signals, number);
  pthread_sigmask(SIG_BLOCK, &stop_signals, nullptr);  // before the service makes its threads
  Service service(options);
  const auto sleep_half_a_step = [&] {
    const int slices = options.imperfections.has_ideal_link() ? 1 : 5;
    const timespec slice{0, std::lround(Model::step_s / 2 / slices * 1e9)};
    for (int count = 0; count < slices; ++count) {
      if (sigtimedwait(&stop_signals, nullptr, &slice) >= 0) return false;
      service.deliver();
    }
    return true;
  };

  support::announce_ready({{"port", std::to_string(service.port())}});
  // Like Reynard, it never makes up lost time, and its wire lags its steps.
  while (sleep_half_a_step()) {
    service.step();
    if (!sleep_half_a_step()) break;
    service.send_state();
  }
}

}  // namespace
}  // namespace tactus::reynard

int main(int argc, char** argv) try {
  tactus::reynard::ServiceOptions options;
  CLI::App app("Simulates Reynard the Robot at rr+tcp://127.0.0.1:PORT?service=reynard");
  app.add_option("--port", options.port, "TCP port; 0, the default, takes a free one");
  app.add_flag("--si-state", options.si_state,
               "Send the state in metres and radians, not millimetres and degrees");
  app.add_flag("--echo", options.echo, "Send what Reynard is told to say back as a chat message");
  options.imperfections.add_options(app);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 2;
  }
  tactus::reynard::serve(options);
  return 0;
} catch (const std::exception& error) {
  std::cerr << "tactus-sim-reynard: " << error.what() << '\n';
  return 1;
}
