// Serves the model as Reynard does, on loopback and with no discovery.
#pragma once

#include <tactus/support/imperfections.hpp>

#include <cstdint>
#include <memory>

namespace tactus::reynard {

struct ServiceOptions {
  std::uint16_t port = 0;
  bool si_state = false;
  bool echo = false;
  support::Imperfections imperfections;
};

class Service {
 public:
  explicit Service(const ServiceOptions& options);
  Service(const Service&) = delete;
  Service& operator=(const Service&) = delete;
  ~Service();

  std::uint16_t port() const;
  void step();
  void send_state();
  /// Passes on what has crossed an imperfect link.
  void deliver();

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace tactus::reynard
