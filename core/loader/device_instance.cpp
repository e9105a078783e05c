#include "core/loader/device_instance.hpp"

#include <tactus/detail/marshal.hpp>

#include "core/loader/abi_reader.hpp"
#include "core/loader/description_check.hpp"

namespace tactus::core {

DeviceInstance::DeviceInstance(const tactus_device_plugin& plugin, const tactus_host& host,
                               const Value& settings)
    : plugin_(plugin), handle_(nullptr, plugin.destroy) {
  detail::CViews views;
  const tactus_value view = views.of(settings);
  tactus_error error{};
  handle_.reset(plugin_.create(&host, &view, &error));
  if (!handle_) {
    throw SettingError({error.setting, strnlen(error.setting, sizeof error.setting)},
                       message_of(error));
  }
  description_ = complete(read_description(plugin_, handle()));
}

void DeviceInstance::start() {
  tactus_error error{};
  if (plugin_.start != nullptr && plugin_.start(handle(), &error) != 0) {
    throw std::runtime_error(message_of(error));
  }
  running_ = true;
}

bool DeviceInstance::request(std::uint32_t kind, std::uint64_t id, std::uint32_t index,
                             const Value& value) {
  if (plugin_.request == nullptr) return false;
  detail::CViews views;
  const tactus_request request{sizeof request, kind, id, index, views.of(value)};
  plugin_.request(handle(), &request);
  return true;
}

void DeviceInstance::stop() {
  if (std::exchange(running_, false) && plugin_.stop != nullptr) plugin_.stop(handle());
}

}  // namespace tactus::core
