#include <iostream>

#include <spdlog/fmt/fmt.h>

#include "core/config/engine_settings.hpp"
#include "core/config/secret_sources.hpp"
#include "core/loader/description_check.hpp"
#include "core/process/assembly.hpp"
#include "core/programs/cli/commands.hpp"
#include "core/text/text.hpp"

namespace tactus::cli {
namespace {

using namespace core;

constexpr std::size_t whole = std::string::npos;

std::string as_toml(const Document& document, const Section& section) {
  std::string text = section.key.empty() ? "" : "\n[" + section.key + "]\n";
  for (const Field& field : section.fields) {
    const Value& value = section.settings[field.name];
    text += value.is_none()
                ? fmt::format("# {} is not set\n", field.name)
                : fmt::format(
                      "{} = {}\n", field.name,
                      to_toml(as_shown(document, field, value, section.written.find(field.name)),
                              whole));
  }
  return text;
}

std::string limits_as_toml(const PluginSection& robot, const Description& description) {
  std::string text = "\n[" + robot.key + ".limits]\n";
  const auto finite = [](double limit) { return std::isfinite(limit) ? Value(limit) : Value(); };
  const auto given = [](double limit) { return limit > 0 ? Value(limit) : Value(); };
  for (const Joint& joint : description.joints) {
    Value limits = Value::record({{"lower", finite(joint.lower)},
                                  {"upper", finite(joint.upper)},
                                  {"velocity", joint.velocity},
                                  {"acceleration", joint.acceleration},
                                  {"jerk", given(joint.jerk)},
                                  {"reduced_velocity", joint.reduced_velocity},
                                  {"reduced_acceleration", joint.reduced_acceleration},
                                  {"reduced_jerk", given(joint.reduced_jerk)}});
    if (description.takes_effort) {
      limits.set("effort", joint.effort);
      limits.set("effort_rate", joint.effort_rate);
    }
    text += fmt::format("{} = {}\n", is_identifier(joint.name) ? joint.name : quote(joint.name),
                        to_toml(limits, whole));
  }
  return text;
}

}  // namespace

int check(const std::string& file) {
  const Config config(Document::read(file), Catalog());
  const Assembly assembly(config);

  std::cout << "# The config is valid. Its effective settings:\n"
            << as_toml(config.document, config.top) << as_toml(config.document, config.loop);
  for (std::size_t i = 0; i < config.robots.size(); ++i) {
    std::cout << as_toml(config.document, config.robots[i])
              << limits_as_toml(config.robots[i], assembly.services.robots[i].description);
  }
  for (const Section& controller : config.controllers)
    std::cout << as_toml(config.document, controller);
  for (const Section& frontend : config.frontends) std::cout << as_toml(config.document, frontend);
  return 0;
}

}  // namespace tactus::cli
