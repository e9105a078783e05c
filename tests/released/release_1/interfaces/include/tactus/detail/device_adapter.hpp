// Presents a C++ device through the C ABI, and keeps its exceptions on this side.
#pragma once

#include <tactus/device_abi.h>
#include <tactus/detail/marshal.hpp>
#include <tactus/host.hpp>

#include <array>
#include <cstdio>
#include <exception>

namespace tactus::detail {

/// The text of the exception being handled.
inline const char* current_exception_text() noexcept {
  try {
    throw;
  } catch (const std::exception& exception) {
    return exception.what();
  } catch (...) {
    return "an exception of unknown type";
  }
}

template <typename Class>
class DeviceAdapter {
 public:
  /// Null if the class's info() throws.
  static const tactus_device_plugin* plugin() noexcept try {
    static const PluginInfo info = Class::info();
    static CViews views;
    static const tactus_device_plugin table{TACTUS_DEVICE_ABI_VERSION,
                                            sizeof table,
                                            info.name.c_str(),
                                            info.summary.c_str(),
                                            views.of(info.settings),
                                            CViews::count(info.settings),
                                            create,
                                            describe,
                                            start,
                                            read,
                                            write,
                                            request,
                                            stop,
                                            destroy};
    return &table;
  } catch (...) {
    return nullptr;
  }

 private:
  DeviceAdapter(const tactus_host& host, const Value& settings)
      : host_(host), device_(settings, Host(host, description_)) {}

  static DeviceAdapter& self(void* device) { return *static_cast<DeviceAdapter*>(device); }

  template <typename Step>
  static int attempt(tactus_error* error, Step step) noexcept {
    try {
      step();
      return 0;
    } catch (const SettingError& wrong) {
      copy_text(wrong.setting(), error->setting, sizeof error->setting);
      copy_text(wrong.what(), error->message, sizeof error->message);
    } catch (...) {
      copy_text(current_exception_text(), error->message, sizeof error->message);
    }
    return 1;
  }

  static void* create(const tactus_host* host, const tactus_value* settings, tactus_error* error) {
    void* device = nullptr;
    attempt(error, [&] { device = new DeviceAdapter(*host, from_c(*settings)); });
    return device;
  }

  static int describe(void* device, const tactus_describer* describer, tactus_error* error) {
    return attempt(error, [&] {
      self(device).description_ = self(device).device_.describe();
      describe_to(self(device).description_, *describer);
    });
  }

  static int start(void* device, tactus_error* error) {
    return attempt(error, [&] { self(device).device_.start(); });
  }

  static void read(void* device, tactus_feedback* feedback) {
    DeviceAdapter& adapter = self(device);
    try {
      adapter.device_.read(*feedback);
    } catch (...) {
      adapter.remember_exception("read");
    }
    if (adapter.thrown_[0] != '\0') {
      feedback->status = TACTUS_STATUS_FAULT;
      copy_text(adapter.thrown_.data(), feedback->reason, sizeof feedback->reason);
      adapter.thrown_[0] = '\0';
    }
  }

  static void write(void* device, const tactus_setpoint* setpoint) {
    try {
      self(device).device_.write(*setpoint);
    } catch (...) {
      self(device).remember_exception("write");
    }
  }

  static void request(void* device, const tactus_request* request) {
    DeviceAdapter& adapter = self(device);
    try {
      Request wrapped(adapter.host_, *request, adapter.description_);
      try {
        adapter.device_.serve(wrapped);
      } catch (...) {
        wrapped.fail(current_exception_text());
      }
    } catch (...) {
      adapter.log_exception();
    }
  }

  static void stop(void* device) {
    try {
      self(device).device_.stop();
    } catch (...) {
      self(device).log_exception();
    }
  }

  static void destroy(void* device) { delete &self(device); }

  void remember_exception(const char* call) noexcept {
    std::snprintf(thrown_.data(), thrown_.size(), "exception in %s: %s", call,
                  current_exception_text());
  }

  void log_exception() const noexcept {
    host_.log(host_.context, TACTUS_LOG_ERROR, current_exception_text());
  }

  const tactus_host& host_;
  Description description_;
  Class device_;
  std::array<char, TACTUS_REASON_SIZE> thrown_{};  // reported as a fault by the next read
};

}  // namespace tactus::detail
