#pragma once

#include <tactus/rt/ring.hpp>

#include <cstdint>

#include "core/control/diagnostic.hpp"
#include "core/control/loop_command.hpp"

namespace tactus::core {

struct LoopResult {
  std::uint64_t ticket = 0;
  Outcome outcome = Outcome::done;
  Diagnostic diagnostic;
};

/// The rings between the loop and one frontend.
struct FrontendRings {
  static constexpr std::size_t command_capacity = 1024;
  /// The frontend issues no more tickets than this at once, so a result always finds room.
  static constexpr std::size_t max_tickets = 4096;

  FrontendRings(std::size_t frame_words, std::size_t frame_capacity)
      : states(frame_words, frame_capacity) {}

  rt::Ring<LoopCommand> commands{command_capacity};
  rt::Ring<LoopResult> results{max_tickets};
  rt::FrameRing states;
};

}  // namespace tactus::core
