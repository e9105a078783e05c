#pragma once

#include <tactus/support/imperfections.hpp>

#include <string>

namespace tactus::miro {

struct SimulatorOptions {
  std::string master_uri;
  std::string name = "sim01";
  double wheel_timeout_s = 0.5;  // zero: never
  double cliff_at_m = 0;         // zero: none
  bool deaf = false;
  support::Imperfections imperfections;
};

}  // namespace tactus::miro
