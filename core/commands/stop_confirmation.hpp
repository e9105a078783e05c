#pragma once

#include <tactus/commands.hpp>

#include "core/services/device_host.hpp"

namespace tactus::core {

/// Finds out whether a stop that the loop has acted on has reached the robot. For one thread.
class StopConfirmation {
 public:
  explicit StopConfirmation(DeviceHost& host) : host_(host) {}

  /// Ask until it is true, from the cycle after the stop.
  bool is_settled() {
    const SharedState& shared = host_.shared();
    const std::int64_t now_ns = shared.cycle_ns.get();
    if (sent_ns_ == 0) sent_ns_ = now_ns;
    offline_ = (shared.flags.get() & flag::communication_failure) != 0;
    confirmed_ = !offline_ && shared.acknowledged_ns.get() >= sent_ns_;
    return confirmed_ || offline_ || now_ns - sent_ns_ > patience_ns;
  }

  Result result() {
    if (!confirmed_) is_settled();
    Result result{.value = Value::record({{"confirmed", confirmed_}})};
    if (confirmed_) return result;
    result.reason =
        "the stop may not have reached the robot, " +
        (offline_ ? "which is offline: " + std::string(host_.troubles().link.reason.data())
                  : "which has not confirmed it");
    host_.log(LogLevel::warning, result.reason);
    return result;
  }

 private:
  // Beyond the usual silence timeout, so that the reason can be the link's own.
  static constexpr std::int64_t patience_ns = 750'000'000;

  DeviceHost& host_;
  std::int64_t sent_ns_ = 0;
  bool offline_ = false;
  bool confirmed_ = false;
};

}  // namespace tactus::core
