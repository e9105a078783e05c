// Finds the address of each robot of this engine, and keeps two of them from taking the same one.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "settings.hpp"

namespace tactus::robomaster {

class Discovery {
 public:
  /// Only takes a place in line. Robots with host = "auto" get addresses in that order, from the
  /// lowest, so that they do not swap from one run to the next.
  /// One that was `found_before` is kept.
  explicit Discovery(const Settings& settings, const std::string& found_before = "");
  Discovery(const Discovery&) = delete;
  Discovery& operator=(const Discovery&) = delete;
  ~Discovery();

  /// The robot's IPv4 address. With "auto" it only listens, and the first robot found stays this
  /// robot. Throws if there is none in time, or once `wanted` turns false.
  std::string find(const std::function<bool()>& wanted);

 private:
  struct Listener;
  struct Roster;

  static Roster& roster();
  void start_listening();
  bool claim_an_address();

  const Settings& settings_;
  // Both under the roster's mutex. The address is empty while it is sought.
  std::string address_;
  std::shared_ptr<Listener> listener_;
};

}  // namespace tactus::robomaster
