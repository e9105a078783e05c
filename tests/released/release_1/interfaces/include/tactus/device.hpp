// Write a device plugin in C++17: derive from Device and name the class in TACTUS_DEVICE.
// A device whose I/O blocks derives from BlockingDevice instead (<tactus/blocking_device.hpp>).
#pragma once

#include <tactus/device_abi.h>
#include <tactus/description.hpp>
#include <tactus/detail/device_adapter.hpp>
#include <tactus/host.hpp>

#include <string_view>

namespace tactus {

using Feedback = tactus_feedback;
using Setpoint = tactus_setpoint;

enum class Status : std::uint8_t {
  ok = TACTUS_STATUS_OK,
  offline = TACTUS_STATUS_OFFLINE,
  fault = TACTUS_STATUS_FAULT,  // latched by the engine until reset_errors, as is the next
  estop = TACTUS_STATUS_ESTOP,
};

enum class Drive : std::uint8_t {
  off = TACTUS_DRIVE_OFF,        // disabled or offline: stand still, motors off if possible
  follow = TACTUS_DRIVE_FOLLOW,  // the only drive whose positions are meant for the robot
  stop = TACTUS_DRIVE_STOP,      // emergency stop or fault: the robot's own quickest stop
  action = TACTUS_DRIVE_ACTION,  // the device moves the robot, for the request `action_id`
};

inline Drive drive_of(const Setpoint& setpoint) noexcept {
  return static_cast<Drive>(setpoint.drive);
}

/// Says from read() that all is not well, and why.
inline void report(Feedback& feedback, Status status, std::string_view reason) noexcept {
  feedback.status = static_cast<std::uint32_t>(status);
  detail::copy_text(reason, feedback.reason, sizeof feedback.reason);
}

/// A derived class also needs `static PluginInfo info()` and a constructor from
/// `(const Value& settings, Host host)`, which must touch no robot: `tactus check` calls it too.
/// An exception from any member becomes an error message or a fault; none reaches the engine.
class Device {
 public:
  Device() = default;
  Device(const Device&) = delete;
  Device& operator=(const Device&) = delete;
  virtual ~Device() = default;

  /// Main thread, once.
  virtual Description describe() const = 0;
  /// Main thread. Begins to connect, without waiting for the robot.
  virtual void start() {}
  /// Loop thread, each cycle: no allocation, locks, logging or blocking.
  virtual void read(Feedback& feedback) = 0;
  /// Loop thread, each cycle, after read. The set-point is finite and within the limits.
  virtual void write(const Setpoint& setpoint) = 0;
  /// Service thread. Returns promptly.
  virtual void serve(Request& request) { request.refuse("this device takes no requests"); }
  /// After the last cycle, if start succeeded. Leaves the robot stopped.
  virtual void stop() {}
};

}  // namespace tactus

#define TACTUS_DEVICE(Class)                                     \
  extern "C" const tactus_device_plugin* tactus_device_entry() { \
    return ::tactus::detail::DeviceAdapter<Class>::plugin();     \
  }
