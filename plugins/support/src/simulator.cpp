#include <tactus/support/simulator.hpp>

#include <iostream>
#include <sstream>
#include <stdexcept>

namespace tactus::support {
namespace {

constexpr std::chrono::seconds start_timeout{30};

std::vector<std::string> command_for(const Host& host, const std::string& plugin,
                                     std::vector<std::string> arguments) {
  arguments.insert(arguments.begin(), host.program_directory() + "/tactus-sim-" + plugin);
  return arguments;
}

}  // namespace

Simulator::Simulator(const Host& host, const std::string& plugin,
                     std::vector<std::string> arguments)
    : process_(command_for(host, plugin, std::move(arguments))) {
  const std::string line = process_.read_line(start_timeout);
  std::istringstream words(line);
  std::string word;
  if (!(words >> word) || word != "ready") {
    throw std::runtime_error("the simulator said '" + line + "' instead of 'ready'");
  }
  for (std::string value; words >> word >> value;) options_[word.substr(2)] = value;
  host.log(LogLevel::info, "simulator (pid " + std::to_string(process_.pid()) + ") " + line);
}

const std::string& Simulator::option(std::string_view name) const {
  const auto found = options_.find(name);
  if (found == options_.end()) {
    throw std::runtime_error("the simulator did not announce --" + std::string(name));
  }
  return found->second;
}

std::uint16_t Simulator::port(std::string_view name) const {
  return static_cast<std::uint16_t>(std::stoi(option(name)));
}

void announce_ready(const ReadyOptions& options) {
  std::cout << "ready";
  for (const auto& [name, value] : options) std::cout << " --" << name << ' ' << value;
  std::cout << '\n' << std::flush;
}

}  // namespace tactus::support
