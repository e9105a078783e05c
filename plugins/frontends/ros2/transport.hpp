// Fast DDS's UDP transport, with a look at each datagram before Fast DDS has it.
#pragma once

#include <fastdds/rtps/transport/TransportDescriptorInterface.h>

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <vector>

#include "datagram.hpp"
#include "settings.hpp"

namespace tactus::ros2 {

std::int64_t monotonic_ns();

/// Notes who has been heard, and keeps huge samples out. For any thread.
class Gate {
 public:
  using OnRefusal = std::function<void(std::string)>;

  Gate(std::uint32_t max_bytes, OnRefusal on_refusal)
      : max_bytes_(max_bytes), on_refusal_(std::move(on_refusal)) {}

  /// Gives the datagram to pass on in place of this one, or an empty one if this one is fine.
  std::vector<std::uint8_t> screen(std::span<const std::uint8_t> datagram);
  std::int64_t heard_ns(const Participant& participant) const;

 private:
  struct Peer {
    std::int64_t heard_ns = 0;
    decltype(Screened::sample) last_refused{};
  };

  std::uint32_t max_bytes_;
  OnRefusal on_refusal_;
  mutable std::mutex mutex_;
  std::map<Participant, Peer> peers_;
};

/// The gate must outlive the participant that uses it.
std::shared_ptr<eprosima::fastdds::rtps::TransportDescriptorInterface> make_transport(
    const Settings& settings, Gate& gate);

}  // namespace tactus::ros2
