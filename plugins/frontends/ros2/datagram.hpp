// What is read from an RTPS datagram before Fast DDS has it.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace tactus::ros2 {

/// The first part of the ids of all endpoints in one process.
using Participant = std::array<std::uint8_t, 12>;

std::optional<Participant> sender_of(std::span<const std::uint8_t> datagram);

struct Screened {
  std::vector<std::uint8_t> datagram{};   // empty: the original is fine
  std::uint32_t refused_bytes = 0;        // the size that was claimed
  std::array<std::uint8_t, 12> sample{};  // its writer and number, the same in each fragment
};

/// Fast DDS allocates whatever size the first fragment of a sample claims. So each fragment of a
/// sample above the limit is made a GAP, which says that the sample will not come. If it were only
/// dropped, a reliable writer would repeat it for ever, and its later samples would wait.
Screened without_huge_samples(std::span<const std::uint8_t> datagram, std::uint32_t max_bytes);

}  // namespace tactus::ros2
