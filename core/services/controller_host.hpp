#pragma once

#include <tactus/frontend.hpp>

#include <deque>
#include <map>
#include <memory>
#include <mutex>

#include "core/control/controller_interface.hpp"

namespace tactus::core {

class Cycle;
struct Services;

/// One controller off the loop: it creates the plugin's instance, binds the inputs that it asks
/// for, and holds its parameters.
class ControllerHost {
 public:
  /// `info` has its names and its robot. Throws SettingError.
  ControllerHost(ControllerInfo info, const tactus_controller_plugin& plugin, const Value& settings,
                 std::int64_t budget_ns, Services& services, Cycle& cycle);

  const ControllerInfo& info() const { return info_; }
  ControllerInterface& interface() { return interface_; }

  // Any thread.
  Value parameter(std::size_t index) const;
  /// The value has been checked.
  void store_parameter(std::size_t index, const Value& value);

 private:
  const tactus_robot_reading& use_robot(const char* name, const tactus_describer* describer);
  const tactus_numbers& use_signal(const tactus_robot_reading* robot, const char* name);
  const tactus_numbers& add_parameter(const tactus_field* declared);
  /// Makes one of those a callback, which turns an exception into the plugin's error.
  template <auto method, typename... Arguments>
  static auto callback(void* context, tactus_error* error, Arguments... arguments) noexcept
      -> decltype(&(std::declval<ControllerHost>().*method)(arguments...));
  tactus_controller_host table();

  ControllerInfo info_;
  Services& services_;
  Cycle& cycle_;
  ControllerInterface interface_;
  std::map<std::size_t, const tactus_robot_reading*> readings_;  // by robot
  std::deque<SharedNumbers> shared_parameters_;

  mutable std::mutex mutex_;  // guards parameters_, and the writing of their numbers
  std::vector<Value> parameters_;

  std::unique_ptr<void, void (*)(void*)> instance_;
};

}  // namespace tactus::core
