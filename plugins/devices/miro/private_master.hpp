#pragma once

#include <tactus/support/child_process.hpp>

#include <cstdint>
#include <string>

#include "options.hpp"

namespace tactus::miro {

/// A rosmaster on loopback that writes no files. It ends with this object, or with the thread that
/// made it. It takes a moment to begin listening.
class PrivateMaster {
 public:
  /// Port 0 is a free one.
  explicit PrivateMaster(std::uint16_t port = 0);

  MasterAddress address() const { return {"127.0.0.1", reservation_.port}; }
  pid_t pid() const { return process_.pid(); }

 private:
  /// rosmaster cannot say which port it took, so a socket that never listens holds one for it.
  struct PortReservation {
    explicit PortReservation(std::uint16_t wanted);
    PortReservation(const PortReservation&) = delete;
    PortReservation& operator=(const PortReservation&) = delete;
    ~PortReservation();

    int descriptor;
    std::uint16_t port = 0;
  };

  PortReservation reservation_;
  support::ChildProcess process_;
};

}  // namespace tactus::miro
