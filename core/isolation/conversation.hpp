#pragma once

#include <chrono>
#include <functional>
#include <optional>
#include <stdexcept>
#include <vector>

#include "core/isolation/subprocess.hpp"

namespace tactus::core {

class ProxyDevice;

/// The process can be of no more use. Its text is such as "died of SIGSEGV".
class ProcessFailure : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The engine's talk with one run of tactus-device, of which it believes nothing unchecked.
class Conversation {
 public:
  /// `robots` outlives it. Throws std::system_error.
  Conversation(const std::string& label, const Descriptor& memory,
               const std::vector<ProxyDevice*>& robots)
      : process_(label, memory), robots_(robots) {}

  const std::vector<ProxyDevice*>& robots() const { return robots_; }
  pid_t pid() const { return process_.pid(); }
  /// For any thread.
  MessageSocket& socket() { return process_.socket(); }

  /// Hands each robot what its device says, for at most that long. Returns early with any other
  /// message. Throws ProcessFailure.
  std::optional<Message> listen(std::chrono::milliseconds timeout);
  // These two throw what the device did, as LocalDevice does, or ProcessFailure. They call
  // `meanwhile` as they wait, which may throw too.
  Description create(const message::Create& order, const std::function<void()>& meanwhile);
  void start(const message::Start& order, const std::function<void()>& meanwhile);
  /// Lets the process stop its robots and exit. If it does not do both by then, it says what it
  /// did instead.
  std::optional<std::string> end(std::chrono::steady_clock::time_point deadline);

 private:
  Message ask(const Message& question, const std::function<void()>& meanwhile);
  /// False if it is not for a robot.
  bool deliver(const Message& message);
  ProxyDevice& robot(std::uint32_t number) const;

  Subprocess process_;
  const std::vector<ProxyDevice*>& robots_;
};

}  // namespace tactus::core
