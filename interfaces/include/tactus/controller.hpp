// Write a control law in C++17: derive from Controller and name the class in TACTUS_CONTROLLER.
#pragma once

#include <tactus/controller_abi.h>
#include <tactus/controller_inputs.hpp>
#include <tactus/detail/controller_adapter.hpp>

#include <string_view>

namespace tactus {

using ControlStep = tactus_control_step;

enum class Output : std::uint8_t {
  position = TACTUS_OUTPUT_POSITION,
  velocity = TACTUS_OUTPUT_VELOCITY,
  effort = TACTUS_OUTPUT_EFFORT,  // gravity included; the robot must take effort
};

/// Ends the controller from start() or update(). The robot brakes, and its problems say why.
inline void give_up(ControlStep& step, std::string_view reason) noexcept {
  detail::copy_text(reason.empty() ? "it gave up" : reason, step.reason, sizeof step.reason);
}

/// A derived class also needs `static PluginInfo info()` and a constructor from
/// `(const Value& settings, ControllerSetup setup)`. An exception from the constructor becomes an
/// error message, and one from start() or update() ends the controller.
class Controller {
 public:
  Controller() = default;
  Controller(const Controller&) = delete;
  Controller& operator=(const Controller&) = delete;
  virtual ~Controller() = default;

  /// Main thread, once.
  virtual Output output() const noexcept = 0;
  /// Loop thread, each time that it gets the robot, which is then at rest.
  virtual void start(ControlStep& /*step*/) {}
  /// Loop thread, each cycle: no allocation, locks, logging or blocking. Fills in `step.output`.
  virtual void update(ControlStep& step) = 0;
};

}  // namespace tactus

#define TACTUS_CONTROLLER(Class)                                         \
  extern "C" const tactus_controller_plugin* tactus_controller_entry() { \
    return ::tactus::detail::ControllerAdapter<Class>::plugin();         \
  }
