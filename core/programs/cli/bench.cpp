#include <unistd.h>

#include <fstream>
#include <iostream>
#include <numeric>

#include <spdlog/fmt/fmt.h>
#include <nlohmann/json.hpp>

#include "core/process/runtime.hpp"
#include "core/programs/bench/charts.hpp"
#include "core/programs/bench/machine.hpp"
#include "core/programs/bench/workload.hpp"
#include "core/programs/cli/commands.hpp"
#include "core/programs/cli/report.hpp"
#include "core/text/log.hpp"

namespace tactus::cli {
namespace {

using namespace core;
using Json = nlohmann::ordered_json;
using Seconds = std::chrono::duration<double>;

constexpr Seconds warm_up{0.3};

Config config_for(const BenchOptions& options) {
  std::string arms;
  for (int i = 1; i <= options.robots; ++i)
    arms += fmt::format("[robots.arm_{}]\nplugin = \"sim_arm\"\n", i);
  Config config(options.config.empty() ? Document(arms, "bench") : Document::read(options.config),
                Catalog());
  config.may_enable_real_robots = false;
  config.frontends.push_back({{}, "bench", Plugin::from(Workload::plugin())});

  Value loop = Value::record();
  if (options.rate_hz) loop.set("rate_hz", *options.rate_hz);
  if (!options.wait.empty()) loop.set("wait", options.wait);
  for (const Field& field : config.loop.fields) {
    if (loop.find(field.name) == nullptr) loop.set(field.name, config.loop.settings[field.name]);
  }
  config.loop.settings = loop;
  return config;
}

/// Until the time is up or a signal comes.
void watch_with_progress(Runtime& runtime, Seconds duration) {
  constexpr std::size_t cells = 40;
  const bool terminal = isatty(STDERR_FILENO) != 0;
  const auto start = std::chrono::steady_clock::now();
  for (Seconds elapsed{}; elapsed < duration; elapsed = std::chrono::steady_clock::now() - start) {
    const auto done = static_cast<std::size_t>(elapsed / duration * cells);
    if (terminal) {
      std::cerr << fmt::format("\r[{:<{}}] {:.0f} of {:g} s", std::string(done, '#'), cells,
                               elapsed.count(), duration.count());
    }
    if (!runtime.watch(std::min(Seconds(0.25), duration - elapsed))) break;
  }
  if (terminal) std::cerr << "\r\033[K";
}

Json summary_of(const Distribution& times) {
  return {
      {"p50", times.p50_us}, {"p99", times.p99_us}, {"p999", times.p999_us}, {"max", times.max_us}};
}

Json report_as_json(const Assembly& assembly, const Statistics& statistics,
                    const Workload& workload, const std::vector<Finding>& findings) {
  Json report{{"rate_hz", assembly.settings.rate_hz},
              {"wait", name_of(assembly.settings.wait)},
              {"robots", assembly.services.robots.size()},
              {"cycles", statistics.cycles},
              {"missed", statistics.missed},
              {"realtime", statistics.realtime},
              {"cpu_percent", statistics.cpu_percent},
              {"spin_us", statistics.spin_us},
              {"lateness_us", summary_of(statistics.lateness)},
              {"period_error_us", summary_of(statistics.period_error)},
              {"work_us", summary_of(statistics.work)},
              {"states_read", workload.states_read()},
              {"states_moving", workload.states_moving()},
              {"lost_cycles", statistics.lost_cycles}};
  for (std::size_t i = 0; i < statistics.devices.size(); ++i) {
    const auto& [read, write, overruns] = statistics.devices[i];
    report["devices"].push_back(Json{{"name", assembly.services.robots[i].name},
                                     {"read_us", {{"mean", read.mean_us}, {"max", read.max_us}}},
                                     {"write_us", {{"mean", write.mean_us}, {"max", write.max_us}}},
                                     {"overruns", overruns}});
  }
  for (const auto& [topic, found, advice] : findings)
    report["machine"][topic] = {{"found", found}, {"advice", advice}};
  return report;
}

std::string devices_table(const Assembly& assembly, const Statistics& statistics) {
  constexpr std::size_t most_rows = 8;
  std::vector<std::size_t> order(statistics.devices.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, std::greater(), [&](std::size_t i) {
    return statistics.devices[i].read.mean_us + statistics.devices[i].write.mean_us;
  });
  std::string table = fmt::format("{:<20}{:>11}{:>11}{:>11}{:>11}\n", "Slowest devices, µs",
                                  "read mean", "read max", "write mean", "write max");
  for (const std::size_t i : std::span(order).first(std::min(order.size(), most_rows))) {
    const DeviceStatistics& device = statistics.devices[i];
    table += fmt::format("  {:<18}{:>11.3f}{:>11.3f}{:>11.3f}{:>11.3f}\n",
                         assembly.services.robots[i].name, device.read.mean_us, device.read.max_us,
                         device.write.mean_us, device.write.max_us);
  }
  return table;
}

std::string machine_table(const std::vector<Finding>& findings) {
  std::string table = "This machine\n";
  for (const auto& [topic, found, advice] : findings) {
    table += fmt::format("  {} {:<16}{}\n", advice.empty() ? " " : "!", topic, found);
    if (!advice.empty()) table += fmt::format("{:20}→ {}\n", "", advice);
  }
  return table;
}

}  // namespace

int bench(const BenchOptions& options) {
  SignalWatch signals;
  // Found out now rather than after a long run, and without emptying an earlier plot.
  if (!options.plot.empty() && !std::ofstream(options.plot, std::ios::app)) {
    throw ConfigError("cannot write " + options.plot + ": " +
                      std::generic_category().message(errno));
  }
  const Config config = config_for(options);
  Assembly assembly(config);
  Runtime runtime(assembly, signals);
  if (!runtime.start() || !runtime.watch(warm_up)) return 1;

  assembly.loop->restart_statistics();
  watch_with_progress(runtime, Seconds(options.seconds));
  FrontendHost& reader = *assembly.frontends.back();
  const Statistics statistics = reader.statistics();
  runtime.stop();
  flush_log();

  const std::vector<Finding> findings = survey_machine(runtime.thread_status());
  const std::size_t robots = config.robots.size();
  const std::string title = fmt::format("{} robot{}, {}", robots, robots == 1 ? "" : "s",
                                        describe_loop(assembly.settings, runtime.thread_status()));
  if (options.json) {
    std::cout << report_as_json(assembly, statistics, dynamic_cast<Workload&>(reader.frontend()),
                                findings)
                     .dump()
              << '\n';
  } else {
    std::cout << title << '\n'
              << statistics_table(statistics) << "\nLateness, missed slots included\n"
              << terminal_histogram(statistics.lateness) << '\n'
              << devices_table(assembly, statistics) << '\n'
              << machine_table(findings);
  }
  if (!options.plot.empty() &&
      !(std::ofstream(options.plot) << svg_plot(statistics.lateness, title) << std::flush)) {
    throw std::runtime_error("cannot write " + options.plot);
  }
  return 0;
}

}  // namespace tactus::cli
