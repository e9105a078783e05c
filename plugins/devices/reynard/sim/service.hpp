// Serves the model as Reynard does, on loopback and with no discovery.
#pragma once

#include <cstdint>
#include <memory>

namespace tactus::reynard {

struct ServiceOptions {
  std::uint16_t port = 0;
  bool si_state = false;
  bool echo = false;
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

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace tactus::reynard
