#pragma once

#include <mutex>

#include "gateway.hpp"
#include "library.hpp"

namespace tactus::raconteur {

/// Passes on each client's commands under that client's id; the engine decides who owns motion.
/// The library's own helper would give the wire to whoever connected last.
class CommandWire {
 public:
  using Packet = robot::RobotJointCommandPtr;

  CommandWire(const Gateway& gateway, StreamCommand::Kind kind) : gateway_(gateway), kind_(kind) {}

  void attach(const rr::WirePtr<Packet>& wire);

 private:
  using Connection = rr::WireConnectionPtr<Packet>;

  void add(const Connection& connection);
  void pass_on(ClientId client, const Packet& packet);

  const Gateway& gateway_;
  StreamCommand::Kind kind_;
  std::mutex mutex_;
  Packet last_;
};

}  // namespace tactus::raconteur
