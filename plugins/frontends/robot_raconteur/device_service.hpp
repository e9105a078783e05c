// The service <robot>_device, defined in tactus_engine.robdef.
#pragma once

#include <tactus_engine.h>
#include <tactus_engine_stubskel.h>

#include <string>

#include "gateway.hpp"
#include "library.hpp"

namespace tactus::raconteur {

class DeviceService final : public tactus_engine::Device_default_impl,
                            public tactus_engine::async_Device {
  using Timeout = std::int32_t;  // for clients; a service ignores it

 public:
  explicit DeviceService(const Gateway& gateway) : gateway_(gateway) {}

  void announce(const Notice& notice);
  void async_get_actions(Reply<const List<tactus_engine::ActionInfo>&> reply, Timeout) override;
  void async_get_events(Reply<const List<tactus_engine::EventInfo>&> reply, Timeout) override;
  void async_run_action(const std::string& name, const VarMap& arguments,
                        Reply<const rr::RRValuePtr&> reply, Timeout) override;
  void async_emergency_stop(Done done, Timeout) override;

 private:
  const Gateway& gateway_;
};

}  // namespace tactus::raconteur
