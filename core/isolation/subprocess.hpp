#pragma once

#include <sys/types.h>

#include <optional>
#include <string>

#include "core/isolation/message_socket.hpp"

namespace tactus::core {

/// One run of tactus-device. It has a session of its own, so that Ctrl-C reaches the engine alone.
/// Until it has started its devices, it dies with the thread that made it.
class Subprocess {
 public:
  /// The label is for `ps`. Throws std::system_error.
  Subprocess(const std::string& label, const Descriptor& memory);
  Subprocess(const Subprocess&) = delete;
  Subprocess& operator=(const Subprocess&) = delete;
  /// Kills it, if it still runs.
  ~Subprocess();

  pid_t pid() const { return pid_; }
  MessageSocket& socket() { return *socket_; }

  /// It then stops its robots and exits, even if it was suspended.
  void ask_to_leave();
  bool has_ended();
  // Once it has ended.
  bool ended_well() const { return status_ == 0; }
  /// Such as "died of SIGSEGV".
  std::string ending() const;

 private:
  std::optional<MessageSocket> socket_;
  pid_t pid_ = 0;
  std::optional<int> status_;
};

}  // namespace tactus::core
