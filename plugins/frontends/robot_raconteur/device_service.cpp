#include "device_service.hpp"

#include <array>
#include <utility>
#include <vector>

#include "generators.hpp"
#include "motions.hpp"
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

tactus_engine::SlowdownPtr slowdown_of(const Result& trajectory) {
  if (trajectory.value.find("slowed_by_s") == nullptr) return nullptr;
  auto slowdown = make<tactus_engine::Slowdown>();
  slowdown->reason = trajectory.reason;
  slowdown->duration_s = trajectory.value["duration_s"].number();
  slowdown->slowed_by_s = trajectory.value["slowed_by_s"].number();
  return slowdown;
}

/// One of a robot's controllers.
struct OwnController {
  std::string name;
  std::size_t index;  // in Engine::controllers()
};

std::vector<OwnController> controllers_of(const Gateway& gateway) {
  const std::vector<ControllerInfo>& all = gateway.engine().controllers();
  std::vector<OwnController> own;
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (all[i].robot == gateway.index()) own.push_back({all[i].name, i});
  }
  return own;
}

struct ControllerParameter {
  std::size_t controller;
  std::size_t index;
  const Field* field;
};

ControllerParameter find_parameter(const Gateway& gateway, const std::string& controller,
                                   const std::string& name) {
  const std::vector<OwnController> own = controllers_of(gateway);
  const std::size_t place = own[index_or_throw("controller", own, controller)].index;
  const std::vector<Field>& fields = gateway.engine().controllers()[place].parameters;
  const std::size_t index = index_or_throw("parameter", fields, name, "controller");
  return {place, index, &fields[index]};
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

void DeviceService::async_restart(Reply<const std::string&> reply, Timeout) {
  gateway_.submit(
      gateway_.commander(), command::Restart{},
      [reply = std::move(reply)](const Result& result) { reply(result.reason, error_of(result)); });
}

void DeviceService::async_get_signal_ages_s(Reply<const Ages&> reply, Timeout) {
  const Ages ages = rr::AllocateEmptyRRMap<std::string, rr::RRArray<double>>();
  const std::vector<Signal>& signals = gateway_.description().signals;
  for (std::size_t i = 0; i < signals.size(); ++i) {
    if (const auto age_s = gateway_.engine().signal_age_s(gateway_.index(), i)) {
      ages->insert({signals[i].name, rr::ScalarToRRArray(*age_s)});
    }
  }
  reply(ages, nullptr);
}

void DeviceService::async_signal_element_names(const std::string& signal,
                                               Reply<const List<rr::RRArray<char>>&> reply,
                                               Timeout) {
  const std::vector<Signal>& signals = gateway_.description().signals;
  const auto index = index_of(signals, signal);
  if (!index) throw rr::InvalidArgumentException("there is no signal '" + signal + "'");
  const auto text = [](const std::string& name) { return rr::stringToRRArray(name); };
  reply(list_of(signals[*index].element_names, text), nullptr);
}

void DeviceService::async_get_frontend_troubles(Reply<const Texts&> reply, Timeout) {
  const Texts troubles = rr::AllocateEmptyRRMap<std::string, rr::RRArray<char>>();
  for (const auto& [name, trouble] : gateway_.engine().frontend_health()) {
    if (!trouble.empty()) troubles->insert({name, rr::stringToRRArray(trouble)});
  }
  reply(troubles, nullptr);
}

void DeviceService::async_get_speed_override(Reply<double> reply, Timeout) {
  reply(gateway_.state().speed_override, nullptr);
}

void DeviceService::async_set_speed_override(double ratio, Done done, Timeout) {
  gateway_.answer(gateway_.commander(), command::SetSpeedOverride{ratio}, std::move(done));
}

void DeviceService::async_move_to_pose(const Doubles& position, const Doubles& orientation,
                                       std::int32_t chain, rr::rr_bool wait,
                                       Reply<const std::string&> reply, Timeout) {
  const ClientId client = gateway_.mover();
  command::MoveToPose move = move_from(position, orientation);
  move.chain = chain;
  move.wait = wait.value != 0;
  gateway_.submit(client, move, [reply = std::move(reply)](const Result& result) {
    reply(result.reason, error_of_jog(result));
  });
}

DeviceService::Statuses DeviceService::queue_trajectory(const Trajectory& trajectory,
                                                        rr::rr_bool replace, rr::rr_bool retime) {
  return TrajectoryGenerator::submit(gateway_, trajectory,
                                     {true, replace.value != 0, retime.value != 0});
}

void DeviceService::async_queue_trajectory(const Trajectory& trajectory, rr::rr_bool replace,
                                           rr::rr_bool retime, Reply<Statuses> reply, Timeout) {
  reply(queue_trajectory(trajectory, replace, retime), nullptr);
}

void DeviceService::async_get_trajectory_slowdown(Reply<const tactus_engine::SlowdownPtr&> reply,
                                                  Timeout) {
  reply(slowdown_of(gateway_.remarks().last_trajectory()), nullptr);
}

void DeviceService::async_get_controllers(Reply<const List<rr::RRArray<char>>&> reply, Timeout) {
  const auto name = [](const OwnController& own) { return rr::stringToRRArray(own.name); };
  reply(list_of(controllers_of(gateway_), name), nullptr);
}

void DeviceService::async_get_running_controller(Reply<const std::string&> reply, Timeout) {
  const std::int32_t running = gateway_.state().controller;
  const std::vector<ControllerInfo>& all = gateway_.engine().controllers();
  reply(running == no_index ? "" : all.at(static_cast<std::size_t>(running)).name, nullptr);
}

void DeviceService::async_start_controller(const std::string& name, Done done, Timeout) {
  gateway_.answer(gateway_.commander(), command::StartController{name}, std::move(done));
}

void DeviceService::async_getf_controller_param(const std::string& controller,
                                                const std::string& name,
                                                Reply<const rr::RRValuePtr&> reply, Timeout) {
  const ControllerParameter parameter = find_parameter(gateway_, controller, name);
  const Value value = gateway_.engine().controller_parameter(parameter.controller, parameter.index);
  if (value.is_none()) {
    throw rr::ValueNotSetException("the parameter '" + name + "' has no value yet");
  }
  reply(varvalue_of(value), nullptr);
}

void DeviceService::async_setf_controller_param(const std::string& controller,
                                                const std::string& name,
                                                const rr::RRValuePtr& value, Done done, Timeout) {
  const ClientId client = gateway_.commander();
  const Field* const field = find_parameter(gateway_, controller, name).field;
  gateway_.answer(client,
                  command::SetControllerParameter{controller, name, value_from(value, field)},
                  std::move(done));
}

}  // namespace tactus::raconteur
