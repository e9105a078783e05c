#include <tactus/blocking_device.hpp>
#include <tactus/rt/histogram.hpp>
#include <tactus/rt/ring.hpp>

#include <benchmark/benchmark.h>

#include "core/control/frontend_rings.hpp"

namespace tactus::core {
namespace {

void command_ring(benchmark::State& state) {
  rt::Ring<LoopCommand> ring(FrontendRings::command_capacity);
  const LoopCommand command;
  for ([[maybe_unused]] auto iteration : state) {
    benchmark::DoNotOptimize(ring.push(command));
    ring.consume_one([](const LoopCommand& taken) { benchmark::DoNotOptimize(&taken); });
  }
}
BENCHMARK(command_ring);

/// The argument is the frame's size in words; a six-joint arm takes 54.
void state_ring(benchmark::State& state) {
  std::vector<rt::FrameRing::Word> frame(state.range(0));
  rt::FrameRing ring(frame.size(), 256);
  for ([[maybe_unused]] auto iteration : state) {
    ring.push(frame);
    benchmark::DoNotOptimize(ring.pop(frame));
  }
}
BENCHMARK(state_ring)->Arg(54)->Arg(5400);

void latest_value(benchmark::State& state) {
  rt::Latest<Target> latest;
  for ([[maybe_unused]] auto iteration : state) {
    latest.write({});
    benchmark::DoNotOptimize(&latest.read());
  }
}
BENCHMARK(latest_value);

void histogram_record(benchmark::State& state) {
  rt::Histogram histogram;
  std::int64_t ns = 0;
  for ([[maybe_unused]] auto iteration : state) histogram.record(ns = (ns + 7919) % 100'000);
}
BENCHMARK(histogram_record);

}  // namespace
}  // namespace tactus::core
