#include "core/services/controller_host.hpp"

#include "core/control/cycle.hpp"
#include "core/fields/field_check.hpp"
#include "core/loader/catalog.hpp"
#include "core/loader/description_check.hpp"
#include "core/services/services.hpp"
#include "core/text/log.hpp"
#include "core/text/text.hpp"

namespace tactus::core {
namespace {

template <typename Part>
void ignore_if_unset(void (*&callback)(void*, const Part*)) {
  if (callback == nullptr) callback = [](void* /*context*/, const Part* /*part*/) {};
}

void describe(const Description& robot, const tactus_describer* given) {
  tactus_describer out = detail::copy_sized(given);
  ignore_if_unset(out.set_robot);
  ignore_if_unset(out.add_joint);
  ignore_if_unset(out.add_chain);
  ignore_if_unset(out.add_signal);
  ignore_if_unset(out.add_parameter);
  ignore_if_unset(out.add_action);
  ignore_if_unset(out.add_event);
  detail::describe_to(robot, out);
}

/// The loop can take a new value only if it is a fixed count of numbers.
void check_is_tunable(const Field& field) {
  const bool is_numbers = field.type == Field::Type::numbers && field.length > 0;
  if ((field.type > Field::Type::number && !is_numbers) || field.default_value.is_none() ||
      field.is_secret) {
    throw PluginError("parameter " + quote(field.name) +
                      " must be a bool, an integer, a number or numbers of a fixed length, with a "
                      "default, and no secret");
  }
}

}  // namespace

ControllerHost::ControllerHost(ControllerInfo info, const tactus_controller_plugin& plugin,
                               const Value& settings, std::int64_t budget_ns, Services& services,
                               Cycle& cycle)
    : info_(std::move(info)),
      services_(services),
      cycle_(cycle),
      interface_({.number = static_cast<std::int32_t>(services.controllers.size()),
                  .client = services.clients.open("controller " + quote(info_.name)),
                  .joint_count = services.robots.at(info_.robot).description.joints.size(),
                  .period_ns = services.period_ns,
                  .budget_ns = budget_ns,
                  .now_ns = cycle.clock()}),
      instance_(nullptr, plugin.destroy) {
  detail::CViews views;
  const tactus_value view = views.of(settings);
  const tactus_controller_host host = table();
  tactus_error error{};
  instance_.reset(plugin.create(&host, &view, &error));
  if (!instance_) throw error_from(error);

  const std::uint32_t output = plugin.output(instance_.get());
  if (output > TACTUS_OUTPUT_EFFORT)
    throw SettingError("plugin", "it gives no known kind of output");
  if (const RobotInfo& robot = services.robots[info_.robot];
      output == TACTUS_OUTPUT_EFFORT && !robot.description.takes_effort) {
    throw SettingError("robot", "the controller gives effort, which robot " + quote(robot.name) +
                                    " (plugin " + robot.plugin + ") does not take");
  }
  interface_.connect({instance_.get(), plugin.start, plugin.update, static_cast<Output>(output)});
}

template <auto method, typename... Arguments>
auto ControllerHost::callback(void* context, tactus_error* error, Arguments... arguments) noexcept
    -> decltype(&(std::declval<ControllerHost>().*method)(arguments...)) try {
  return &(static_cast<ControllerHost*>(context)->*method)(arguments...);
} catch (const std::exception& failure) {
  if (error != nullptr) detail::copy_text(failure.what(), error->message, sizeof error->message);
  return nullptr;
}

tactus_controller_host ControllerHost::table() {
  tactus_controller_host host{sizeof host, this, services_.period_ns};
  host.log = [](void* context, std::uint32_t level, const char* text) noexcept {
    log(static_cast<LogLevel>(std::min<std::uint32_t>(level, TACTUS_LOG_ERROR)),
        static_cast<ControllerHost*>(context)->info_.name + ": " + tidy_text(detail::from_c(text)));
  };
  host.use_robot = [](void* context, const char* name, const tactus_describer* describer,
                      tactus_error* error) {
    return callback<&ControllerHost::use_robot>(context, error, name, describer);
  };
  host.use_signal = [](void* context, const tactus_robot_reading* robot, const char* name,
                       tactus_error* error) {
    return callback<&ControllerHost::use_signal>(context, error, robot, name);
  };
  host.add_parameter = [](void* context, const tactus_field* parameter, tactus_error* error) {
    return callback<&ControllerHost::add_parameter>(context, error, parameter);
  };
  return host;
}

const tactus_robot_reading& ControllerHost::use_robot(const char* name,
                                                      const tactus_describer* describer) {
  const std::size_t robot = name == nullptr ? info_.robot : named(services_.robots, name, "robot");
  if (describer != nullptr) describe(services_.robots[robot].description, describer);
  if (!readings_.contains(robot)) {
    readings_[robot] = &interface_.add_input(robot, cycle_.robot(robot));
    if (robot != info_.robot) info_.inputs.push_back(robot);
  }
  return *readings_[robot];
}

const tactus_numbers& ControllerHost::use_signal(const tactus_robot_reading* robot,
                                                 const char* name) {
  for (const auto& [number, reading] : readings_) {
    if (reading != robot) continue;
    const std::size_t index =
        named(services_.robots[number].description.signals, detail::from_c(name), "signal");
    return interface_.add_input(services_.devices[number]->shared_signal(index));
  }
  throw PluginError("it asked for a signal of a robot that use_robot did not give");
}

const tactus_numbers& ControllerHost::add_parameter(const tactus_field* declared) {
  const Field field = detail::read_field(declared);
  check_is_tunable(field);
  std::vector<Field> all = info_.parameters;
  all.push_back(field);
  check_fields(all, "parameter");
  info_.parameters = std::move(all);
  parameters_.emplace_back();
  shared_parameters_.emplace_back(field.type == Field::Type::numbers ? field.length : 1);
  store_parameter(parameters_.size() - 1, checked(field, field.default_value));
  return interface_.add_input(shared_parameters_.back());
}

Value ControllerHost::parameter(std::size_t index) const {
  const std::scoped_lock lock(mutex_);
  return parameters_.at(index);
}

void ControllerHost::store_parameter(std::size_t index, const Value& value) {
  const std::scoped_lock lock(mutex_);
  parameters_.at(index) = value;
  shared_parameters_[index].store(value.kind() == Value::Kind::list ? value.numbers()
                                                                    : std::vector{value.number()});
}

}  // namespace tactus::core
