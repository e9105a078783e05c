#include "core/process/assembly.hpp"

#include "core/config/conflicts.hpp"
#include "core/config/engine_settings.hpp"
#include "core/fields/field_check.hpp"
#include "core/isolation/device_process.hpp"
#include "core/isolation/proxy_device.hpp"
#include "core/loader/local_device.hpp"
#include "core/process/thread_name.hpp"

namespace tactus::core {
namespace {

/// Places whatever a plugin's constructor throws in the config file.
template <typename Create>
auto create(const Config& config, const PluginSection& section, Create make) try {
  return make();
} catch (const SettingError& error) {
  config.document.fail(section.key + (error.setting().empty() ? "" : "." + error.setting()),
                       error.what());
} catch (const PluginError& error) {
  config.document.fail(section.key,
                       std::string("the robot's description is wrong: ") + error.what());
} catch (const std::exception& error) {
  config.document.fail(section.key, error.what());
}

using Groups = std::map<std::string, std::shared_ptr<DeviceProcess>>;

std::unique_ptr<DeviceInstance> device_of(const Config& config, const PluginSection& robot,
                                          DeviceHost& host, Groups& groups) {
  const ThreadName inherited(thread_name_of_robot(host.number(), robot.name));
  const std::optional<std::string> group = robot.isolation_group();
  if (!group)
    return std::make_unique<LocalDevice>(*robot.plugin.device, host, robot.plugin_settings());

  std::shared_ptr<DeviceProcess> unshared;
  std::shared_ptr<DeviceProcess>& process = group->empty() ? unshared : groups[*group];
  if (!process) {
    process = std::make_shared<DeviceProcess>(group->empty() ? robot.name : *group,
                                              loop_settings_from(config.loop.settings).priority);
  }
  return ProxyDevice::create(process, host, robot, config.document.folder());
}

std::size_t robot_driven_by(const PluginSection& controller, const Services& services) try {
  return named(services.robots, controller.settings["robot"].text(), "robot");
} catch (const std::invalid_argument& error) {
  throw SettingError("robot", error.what());
}

std::unique_ptr<ControllerHost> host_of(const PluginSection& controller, const LoopSettings& loop,
                                        Services& services, Cycle& cycle) {
  return std::make_unique<ControllerHost>(
      ControllerInfo{controller.name, controller.plugin.info.name,
                     robot_driven_by(controller, services)},
      *controller.plugin.controller, controller.plugin_settings(),
      budget_ns_from(controller.settings, loop), services, cycle);
}

}  // namespace

Assembly::Assembly(const Config& config, Cycle::ReadClock now_ns)
    : settings(loop_settings_from(config.loop.settings)) {
  const std::int64_t started_ns = now_ns();
  services.info = {TACTUS_VERSION, settings.rate_hz, started_ns,
                   rt::read_clock_ns(CLOCK_REALTIME) - started_ns};
  services.period_ns = settings.period_ns();

  refuse_shared_ports(config);
  Groups groups;
  for (const PluginSection& robot : config.robots) {
    DeviceHost& host = *services.devices.emplace_back(
        std::make_unique<DeviceHost>(services.devices.size(), robot.name, services.period_ns,
                                     services.notices, services.requests));
    host.adopt(create(config, robot, [&] { return device_of(config, robot, host, groups); }));
    services.robots.push_back({robot.name, robot.plugin.info.name, host.instance().description()});
    config.tighten_limits(robot, services.robots.back().description.joints);
    host.set_limits(services.robots.back().description.joints);
  }
  check_device_addresses(config, services.robots);

  cycle.emplace(services.robots, services.period_ns, now_ns);
  for (std::size_t i = 0; i < config.robots.size(); ++i) {
    DeviceInstance& device = services.devices[i]->instance();
    const bool simulated = device.description().simulated;
    Policy policy = policy_from(config.robots[i].engine_settings(), settings, simulated);
    if (!simulated && !config.may_enable_real_robots) policy.starts_enabled = false;
    if (config.robots[i].isolation_group()) policy.device_budget_ns = policy.setpoint_life_ns();
    services.start_tolerances.push_back(policy.start_tolerance);
    cycle->add_robot(policy, device.calls(), services.devices[i]->shared());
  }
  for (const PluginSection& controller : config.controllers) {
    services.controller_hosts.push_back(create(
        config, controller, [&] { return host_of(controller, settings, services, *cycle); }));
    services.controllers.push_back(services.controller_hosts.back()->info());
  }
  loop.emplace(settings, *cycle);
  events.emplace(cycle->reporter(), services);

  for (const PluginSection& frontend : config.frontends) {
    const ThreadName inherited(frontend.name);
    frontends.push_back(create(config, frontend, [&] {
      return std::make_unique<FrontendHost>(frontend.name, *frontend.plugin.frontend,
                                            frontend.settings, services, *cycle, *loop);
    }));
    services.frontend_health.emplace_back([&host = *frontends.back()] { return host.health(); });
  }
}

}  // namespace tactus::core
