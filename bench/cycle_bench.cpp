#include <benchmark/benchmark.h>

#include "core/process/assembly.hpp"
#include "core/programs/bench/workload.hpp"

namespace tactus::core {
namespace {

/// Cycle::run, back to back, for that many six-joint arms on trajectories: read, supervise, sample,
/// limit, write, TCP and the push onto a state ring. The reader's side is not timed.
void whole_cycle(benchmark::State& state) {
  std::string arms;
  for (int i = 0; i < state.range(0); ++i)
    arms += "robots.arm" + std::to_string(i) + ".plugin = 'sim_arm'\n";
  Config config(Document(arms, "bench"), Catalog());
  config.frontends.push_back({{}, "bench", Plugin::from(Workload::plugin())});
  Assembly assembly(config);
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

}  // namespace
}  // namespace tactus::core
