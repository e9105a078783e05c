// The first byte chooses a topic or a service for the rest, which also passes as a datagram.
#include <cstdint>
#include <cstdlib>
#include <iterator>

#include "datagram.hpp"
#include "rig.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace tactus::ros2;
  if (size == 0) return 0;
  constexpr std::uint32_t max_bytes = 1 << 16;
  const std::span rest(data + 1, size - 1);
  sender_of(rest);
  const std::vector<std::uint8_t> screened = without_huge_samples(rest, max_bytes).datagram;
  if (!screened.empty() && screened.size() != rest.size()) std::abort();

  Rig rig;
  rig.state.command_mode = tactus::CommandMode::trajectory;
  const auto& handlers = rig.bus.handlers;
  const auto place = static_cast<std::ptrdiff_t>(data[0] % handlers.size());
  rig.deliver(std::next(handlers.begin(), place)->first, {rest.begin(), rest.end()});
  rig.cycle();
  for (const auto& submission : std::exchange(rig.engine.submitted, {})) {
    if (submission.done) submission.done({tactus::Outcome::refused, tactus::Cause::busy});
  }
  rig.cycle();
  return 0;
}
