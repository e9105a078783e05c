#include <benchmark/benchmark.h>

#include "core/process/assembly.hpp"
#include "core/programs/bench/workload.hpp"

namespace tactus::core {
namespace {

Config config_of_arms(std::int64_t count, int cpu_budget_percent = 30) {
  std::string arms = "loop.cpu_budget_percent = " + std::to_string(cpu_budget_percent) + "\n";
  for (int i = 0; i < count; ++i)
    arms += "robots.arm" + std::to_string(i) + ".plugin = 'sim_arm'\n";
  Config config(Document(arms, "bench"), Catalog());
  config.frontends.push_back({{}, "bench", Plugin::from(Workload::plugin())});
  return config;
}

/// Cycle::run, back to back, for that many six-joint arms on trajectories: read, supervise, sample,
/// limit, write, TCP and the push onto a state ring. The reader's side is not timed.
void whole_cycle(benchmark::State& state) {
  Assembly assembly(config_of_arms(state.range(0)));
  FrontendHost& reader = *assembly.frontends.front();
  assembly.cycle->run(rt::MonotonicClock::now_ns());
  reader.dispatcher().deliver();
  reader.start();

  for ([[maybe_unused]] auto iteration : state) {
    const std::int64_t start_ns = rt::MonotonicClock::now_ns();
    assembly.cycle->run(start_ns);
    state.SetIterationTime(static_cast<double>(rt::MonotonicClock::now_ns() - start_ns) * 1e-9);
    reader.dispatcher().deliver();
  }
  const auto& workload = dynamic_cast<const Workload&>(reader.frontend());
  state.counters["share_moving"] =
      static_cast<double>(workload.states_moving()) / static_cast<double>(workload.states_read());
  state.counters["per_robot"] = {
      static_cast<double>(state.range(0)),
      benchmark::Counter::kIsIterationInvariantRate | benchmark::Counter::kInvert};
  reader.stop();
}
BENCHMARK(whole_cycle)->Arg(1)->Arg(10)->Arg(100)->Arg(256)->UseManualTime();

enum class Burst : std::uint8_t { none, from_rest, in_motion, cartesian };

Command jog_for(Burst burst, int round) {
  const double side = round % 2 == 0 ? 1 : -1;
  if (burst == Burst::cartesian)
    return command::JogCartesian{{{0, Twist{.linear = {0, 0, -0.1 * side}}}}, 0.05};
  const double reach = side * (burst == Burst::in_motion ? 1 : 0.01);
  return command::JogFreespace{{reach, -reach, reach / 2, reach / 3, -reach / 2, reach}};
}

/// The real loop at 1 kHz, with 100 arms that all get a new jog at once, ten times per second.
/// The argument is cpu_budget_percent.
void burst_of_jogs(benchmark::State& state, Burst burst) {
  constexpr std::size_t arms = 100;
  Assembly assembly(config_of_arms(arms, static_cast<int>(state.range(0))));
  FrontendHost& frontend = *assembly.frontends.front();
  const ClientId client = frontend.open_client("the benchmark");
  const auto pause = [&] {
    for (int i = 0; i < 10; ++i, frontend.dispatcher().deliver())
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
  };
  for (std::size_t arm = 0; arm < arms; ++arm)
    frontend.submit(arm, client, command::SetMode{CommandMode::jog}, {});
  assembly.loop->prepare();
  assembly.loop->release();
  pause();
  assembly.loop->restart_statistics();
  int round = 0;
  for ([[maybe_unused]] auto iteration : state) {
    const Command jog = jog_for(burst, round++);
    for (std::size_t arm = 0; burst != Burst::none && arm < arms; ++arm)
      frontend.submit(arm, client, jog, {});
    pause();
  }
  const Statistics statistics = assembly.loop->statistics();
  assembly.loop->stop();
  state.counters["missed"] = static_cast<double>(statistics.missed);
  state.counters["work_p50_us"] = statistics.work.p50_us;
  state.counters["work_p999_us"] = statistics.work.p999_us;
  state.counters["work_max_us"] = statistics.work.max_us;
}
BENCHMARK_CAPTURE(burst_of_jogs, none, Burst::none)->Arg(30)->Arg(80)->Iterations(30);
BENCHMARK_CAPTURE(burst_of_jogs, from_rest, Burst::from_rest)->Arg(30)->Arg(80)->Iterations(30);
BENCHMARK_CAPTURE(burst_of_jogs, in_motion, Burst::in_motion)->Arg(30)->Arg(80)->Iterations(30);
BENCHMARK_CAPTURE(burst_of_jogs, cartesian, Burst::cartesian)->Arg(30)->Arg(80)->Iterations(30);

}  // namespace
}  // namespace tactus::core
