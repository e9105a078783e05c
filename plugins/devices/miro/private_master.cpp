#include "private_master.hpp"

#include <netinet/in.h>
#include <sys/socket.h>
#include <unistd.h>

#include <cstdlib>
#include <sstream>
#include <stdexcept>
#include <system_error>

namespace tactus::miro {
namespace {

std::string find_rosmaster() {
  const char* path = std::getenv("PATH");
  std::istringstream folders(std::string(path != nullptr ? path : "") + ":/usr/bin");
  for (std::string folder; std::getline(folders, folder, ':');) {
    std::string program = folder + "/rosmaster";
    if (access(program.c_str(), X_OK) == 0) return program;
  }
  throw std::runtime_error("a simulated MiRo needs rosmaster: install python3-rosmaster");
}

}  // namespace

PrivateMaster::PortReservation::PortReservation(std::uint16_t wanted)
    : descriptor(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)) {
  const int on = 1;
  sockaddr_in address{AF_INET, htons(wanted), {htonl(INADDR_LOOPBACK)}};
  socklen_t size = sizeof address;
  if (setsockopt(descriptor, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) != 0 ||
      bind(descriptor, reinterpret_cast<sockaddr*>(&address), size) != 0 ||
      getsockname(descriptor, reinterpret_cast<sockaddr*>(&address), &size) != 0) {
    const int error = errno;
    close(descriptor);
    throw std::system_error(error, std::generic_category(),
                            "cannot start a ROS master on port " + std::to_string(wanted));
  }
  port = ntohs(address.sin_port);
}

PrivateMaster::PortReservation::~PortReservation() { close(descriptor); }

PrivateMaster::PrivateMaster(std::uint16_t port)
    : reservation_(port),
      // With its log outside ROS_LOG_DIR, it would link to that log from the user's home.
      process_({find_rosmaster(), "--core", "--port", std::to_string(reservation_.port),
                "__log:=/dev/null"},
               {"ROS_LOG_DIR=/dev", "ROS_HOSTNAME=127.0.0.1", "ROS_IPV6=off",
                "PYTHONDONTWRITEBYTECODE=1"}) {}

}  // namespace tactus::miro
