// Presents a C++ controller through the C ABI, and keeps its exceptions on this side.
#pragma once

#include <tactus/controller_abi.h>
#include <tactus/controller_inputs.hpp>
#include <tactus/detail/device_adapter.hpp>

#include <cstdio>

namespace tactus::detail {

template <typename Class>
class ControllerAdapter {
 public:
  /// Null if the class's info() throws.
  static const tactus_controller_plugin* plugin() noexcept try {
    static const PluginInfo info = Class::info();
    static CViews views;
    static const tactus_controller_plugin table{TACTUS_CONTROLLER_ABI_VERSION,
                                                sizeof table,
                                                info.name.c_str(),
                                                info.summary.c_str(),
                                                views.of(info.settings),
                                                CViews::count(info.settings),
                                                create,
                                                output,
                                                start,
                                                update,
                                                destroy};
    return &table;
  } catch (...) {
    return nullptr;
  }

 private:
  static Class& self(void* controller) { return *static_cast<Class*>(controller); }

  static void* create(const tactus_controller_host* host, const tactus_value* settings,
                      tactus_error* error) {
    void* controller = nullptr;
    attempt(error, [&] { controller = new Class(from_c(*settings), ControllerSetup(*host)); });
    return controller;
  }

  static std::uint32_t output(void* controller) {
    return static_cast<std::uint32_t>(self(controller).output());
  }

  static void start(void* controller, tactus_control_step* step) try {
    self(controller).start(*step);
  } catch (...) {
    report_exception("start", *step);
  }

  static void update(void* controller, tactus_control_step* step) try {
    self(controller).update(*step);
  } catch (...) {
    report_exception("update", *step);
  }

  static void destroy(void* controller) { delete &self(controller); }

  static void report_exception(const char* call, tactus_control_step& step) noexcept {
    std::snprintf(step.reason, sizeof step.reason, "exception in %s: %s", call,
                  current_exception_text());
  }
};

}  // namespace tactus::detail
