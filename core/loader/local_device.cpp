#include "core/loader/local_device.hpp"

#include <tactus/detail/marshal.hpp>

#include "core/loader/catalog.hpp"
#include "core/loader/description_check.hpp"

namespace tactus::core {

LocalDevice::LocalDevice(const tactus_device_plugin& plugin, const PluginHost& host,
                         const Value& settings)
    : plugin_(plugin), handle_(nullptr, plugin.destroy) {
  detail::CViews views;
  const tactus_value view = views.of(settings);
  tactus_error error{};
  handle_.reset(plugin_.create(&host.table(), &view, &error));
  if (!handle_) throw error_from(error);
  detail::DescriptionReader reader;
  if (plugin_.describe(handle_.get(), &reader.describer(), &error) != 0)
    throw PluginError(error_from(error).what());
  description_ = complete(reader.finish());
}

void LocalDevice::start() {
  tactus_error error{};
  if (plugin_.start != nullptr && plugin_.start(handle_.get(), &error) != 0) {
    throw std::runtime_error(error_from(error).what());
  }
  running_ = true;
}

bool LocalDevice::request(const DeviceRequest& request) {
  if (plugin_.request == nullptr) return false;
  detail::CViews views;
  const tactus_request view{sizeof view, request.kind, request.id, request.index,
                            views.of(request.value)};
  plugin_.request(handle_.get(), &view);
  return true;
}

void LocalDevice::restart(std::function<void()> /*halt*/, Completion done) {
  done({Outcome::refused, Cause::unsupported,
        "only an isolated robot can be restarted: set isolate = true in its table"});
}

bool LocalDevice::stop() {
  const std::scoped_lock lock(stopping_);
  if (running_.exchange(false) && plugin_.stop != nullptr) plugin_.stop(handle_.get());
  return true;
}

}  // namespace tactus::core
