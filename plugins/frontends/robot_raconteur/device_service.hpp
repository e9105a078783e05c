// The service <robot>_device, defined in tactus_engine.robdef.
#pragma once

#include <tactus_engine.h>
#include <tactus_engine_stubskel.h>

#include <array>
#include <string>
#include <utility>
#include <vector>

#include "gateway.hpp"
#include "library.hpp"
#include "values.hpp"

namespace tactus::raconteur {

class DeviceService final : public tactus_engine::Device_default_impl,
                            public tactus_engine::async_Device {
  using Timeout = std::int32_t;  // for clients; a service ignores it

 public:
  explicit DeviceService(const Gateway& gateway) : gateway_(gateway) {}

  void announce(const Notice& notice) {
    if (notice.kind == Notice::Kind::event) rrvar_device_event(notice.name, map_of(notice.data));
  }

  void async_get_actions(Reply<const List<tactus_engine::ActionInfo>&> reply, Timeout) override {
    reply(list_of(gateway_.description().actions, action_info_of), nullptr);
  }

  void async_get_events(Reply<const List<tactus_engine::EventInfo>&> reply, Timeout) override {
    reply(list_of(gateway_.description().events, event_info_of), nullptr);
  }

  void async_run_action(const std::string& name, const VarMap& arguments,
                        Reply<const rr::RRValuePtr&> reply, Timeout) override {
    const ClientId client = gateway_.commander();
    const std::vector<Action>& actions = gateway_.description().actions;
    const auto index = index_of(actions, name);
    Value record = record_from(arguments, index ? actions[*index].arguments : std::vector<Field>());
    gateway_.submit(client, command::RunAction{name, std::move(record)},
                    [reply = std::move(reply)](const Result& result) {
                      reply(varvalue_of(result.value), error_of(result));
                    });
  }

  void async_emergency_stop(Done done, Timeout) override {
    gateway_.answer(gateway_.stopper(), command::EmergencyStop{}, std::move(done));
  }

 private:
  static tactus_engine::FieldInfoPtr field_info_of(const Field& field) {
    constexpr std::array<const char*, 8> type_names{"boolean", "integer", "number", "text",
                                                    "path",    "numbers", "texts",  "records"};
    auto info = make<tactus_engine::FieldInfo>();
    info->name = field.name;
    info->meaning = field.meaning;
    info->type = type_names.at(static_cast<std::size_t>(field.type));
    info->unit = field.unit;
    info->required = field.default_value.is_none() && !field.is_optional ? 1 : 0;
    info->default_value = varvalue_of(field.default_value);
    info->minimum = field.minimum;
    info->maximum = field.maximum;
    info->length = field.length;
    info->choices = rr::stringVectorToRRList(field.choices);
    return info;
  }

  static tactus_engine::ActionInfoPtr action_info_of(const Action& action) {
    auto info = make<tactus_engine::ActionInfo>();
    info->name = action.name;
    info->meaning = action.meaning;
    info->arguments = list_of(action.arguments, field_info_of);
    info->needs_enabled = action.effect != Action::Effect::harmless ? 1 : 0;
    info->moves = action.moves() ? 1 : 0;
    return info;
  }

  static tactus_engine::EventInfoPtr event_info_of(const Event& event) {
    auto info = make<tactus_engine::EventInfo>();
    info->name = event.name;
    info->meaning = event.meaning;
    info->data = list_of(event.data, field_info_of);
    return info;
  }

  const Gateway& gateway_;
};

}  // namespace tactus::raconteur
