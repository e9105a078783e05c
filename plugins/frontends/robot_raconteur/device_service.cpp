#include "device_service.hpp"

#include <array>
#include <utility>
#include <vector>

#include "values.hpp"

namespace tactus::raconteur {
namespace {

tactus_engine::FieldInfoPtr field_info_of(const Field& field) {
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

tactus_engine::ActionInfoPtr action_info_of(const Action& action) {
  auto info = make<tactus_engine::ActionInfo>();
  info->name = action.name;
  info->meaning = action.meaning;
  info->arguments = list_of(action.arguments, field_info_of);
  info->needs_enabled = action.effect != Action::Effect::harmless ? 1 : 0;
  info->moves = action.moves() ? 1 : 0;
  return info;
}

tactus_engine::EventInfoPtr event_info_of(const Event& event) {
  auto info = make<tactus_engine::EventInfo>();
  info->name = event.name;
  info->meaning = event.meaning;
  info->data = list_of(event.data, field_info_of);
  return info;
}

}  // namespace

void DeviceService::announce(const Notice& notice) {
  if (notice.kind == Notice::Kind::event) rrvar_device_event(notice.name, map_of(notice.data));
}

void DeviceService::async_get_actions(Reply<const List<tactus_engine::ActionInfo>&> reply,
                                      Timeout) {
  reply(list_of(gateway_.description().actions, action_info_of), nullptr);
}

void DeviceService::async_get_events(Reply<const List<tactus_engine::EventInfo>&> reply, Timeout) {
  reply(list_of(gateway_.description().events, event_info_of), nullptr);
}

void DeviceService::async_run_action(const std::string& name, const VarMap& arguments,
                                     Reply<const rr::RRValuePtr&> reply, Timeout) {
  const ClientId client = gateway_.commander();
  const std::vector<Action>& actions = gateway_.description().actions;
  const auto index = index_of(actions, name);
  Value record = record_from(arguments, index ? actions[*index].arguments : std::vector<Field>());
  gateway_.submit(client, command::RunAction{name, std::move(record)},
                  [reply = std::move(reply)](const Result& result) {
                    reply(varvalue_of(result.value), error_of(result));
                  });
}

void DeviceService::async_emergency_stop(Done done, Timeout) {
  gateway_.answer(gateway_.stopper(), command::EmergencyStop{}, std::move(done));
}

}  // namespace tactus::raconteur
