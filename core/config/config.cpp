#include "core/config/config.hpp"

#include <tactus/detail/marshal.hpp>

#include <algorithm>

#include <spdlog/fmt/fmt.h>

#include "core/config/engine_settings.hpp"
#include "core/config/secret_sources.hpp"
#include "core/fields/field_check.hpp"
#include "core/loader/description_check.hpp"
#include "core/text/text.hpp"

namespace tactus::core {
namespace {

/// Takes the named tables out of a table, leaving its plain settings.
Value without(const Document& document, const std::string& key, const Value& table,
              const std::vector<Field>& fields, const std::vector<std::string>& tables) {
  std::vector<std::string> known = names_of(fields);
  known.insert(known.end(), tables.begin(), tables.end());
  Value rest = Value::record();
  for (std::size_t i = 0; i < table.names().size(); ++i) {
    const std::string& name = table.names()[i];
    if (std::ranges::find(known, name) == known.end()) {
      document.fail(key_in(key, name), "unknown key; " + suggest(name, known));
    }
    if (std::ranges::find(tables, name) == tables.end()) {
      rest.set(name, table.items()[i]);
    } else {
      document.expect_table(key_in(key, name), table.items()[i]);
    }
  }
  return rest;
}

/// A plugin that reads a robot's model has a setting that can go beyond it.
std::string way_to_loosen(const PluginSection& robot, const std::string& joint, const char* limit,
                          double value) {
  const auto overrides = index_of(robot.fields, "overrides");
  if (!overrides || !index_of(robot.fields[*overrides].fields, limit)) return "";
  return fmt::format(
      "; to change a URDF's or MJCF's own, write overrides = [{{ joint = {}, {} = {} }}]",
      quote(joint), limit, value);
}

Value table_in(const Value& parent, std::string_view name) {
  const Value* table = parent.find(name);
  return table != nullptr ? *table : Value::record();
}

/// The table that holds all of one kind, such as `robots`.
Value tables_in(const Document& document, const std::string& key, std::size_t most) {
  Value tables = table_in(document.root(), key);
  if (tables.items().size() > most)
    document.fail(key, fmt::format("found {}, and the limit is {}", tables.items().size(), most));
  return tables;
}

Section read_section(const Document& document, std::string key, std::vector<Field> fields,
                     const Value& table) {
  Value fetched = with_secrets_fetched(document, key, fields, table);
  Value settings = document.checked(key, fields, fetched);
  remember_secrets(fields, settings);
  return {std::move(key), std::move(fields), std::move(settings), table, std::move(fetched)};
}

/// Where a config names a plugin of its kind.
std::string place_of(const Plugin& plugin) {
  if (plugin.device) return "name it as a robot's plugin";
  if (plugin.controller) return "name it as the plugin of a table such as [controllers.NAME]";
  return "it belongs in [frontends." + plugin.info.name + "]";
}

Plugin load(const Document& document, const Catalog& catalog, const std::string& key,
            const std::string& name, std::string_view kind) try {
  Plugin plugin = catalog.load(name, document.folder());
  if (plugin.kind() != kind) {
    throw PluginError(fmt::format("{} is a {}, not a {}; {}", quote(name), plugin.kind(), kind,
                                  place_of(plugin)));
  }
  refuse_reserved_settings(plugin);
  return plugin;
} catch (const PluginError& error) {
  document.fail(key, error.what());
}

/// The plugin that a table names with its key `plugin`.
Plugin plugin_for(const Document& document, const Catalog& catalog, const std::string& key,
                  const Value& table, std::string_view kind) {
  const Field field = Field::text("plugin", "");
  Value alone = Value::record();
  for (std::size_t i = 0; i < table.names().size(); ++i) {
    // A misspelt `plugin` is a better thing to report than a missing one.
    const std::string& name = table.names()[i];
    const bool misspelt =
        table.find(field.name) == nullptr && suggest(name, {field.name}).starts_with("did");
    if (name == field.name || misspelt) alone.set(name, table.items()[i]);
  }
  const std::string name = document.checked(key, {field}, alone)[field.name].text();
  return load(document, catalog, key + ".plugin", name, kind);
}

/// The key of a robot's or a controller's table, if it is a table and has a sound name.
std::string key_of_table(const Document& document, const std::string& kind, const std::string& name,
                         const Value& table, const char* example) {
  std::string key = key_in(kind + "s", name);
  if (table.kind() != Value::Kind::record) {
    document.fail(
        key, fmt::format("each {0} needs a table of its own, such as [{0}s.{1}]", kind, example));
  }
  if (!is_identifier(name)) document.fail(key, "a " + kind + "'s name " + identifier_rule);
  return key;
}

/// The engine's fields, and then the plugin's. A name that both have is the plugin's.
std::vector<Field> with_settings_of(const Plugin& plugin, std::vector<Field> fields) {
  const std::vector<Field>& own = plugin.info.settings;
  std::erase_if(fields, [&](const Field& field) { return index_of(own, field.name).has_value(); });
  fields.insert(fields.end(), own.begin(), own.end());
  return fields;
}

PluginSection read_robot(const Document& document, const Catalog& catalog, const std::string& name,
                         const Value& table) {
  const std::string key = key_of_table(document, "robot", name, table, "arm");
  Plugin plugin = plugin_for(document, catalog, key, table, "device");
  const std::vector<Field> fields = with_settings_of(plugin, robot_fields());
  const Value settings = without(document, key, table, fields, {"limits"});
  PluginSection robot{read_section(document, key, fields, settings), name, std::move(plugin),
                      table_in(table, "limits")};
  if (!robot.engine_settings()["isolation_group"].text().empty() && !robot.isolation_group())
    document.fail(key + ".isolation_group", "only an isolated robot has one: set isolate = true");
  return robot;
}

PluginSection read_controller(const Document& document, const Catalog& catalog,
                              const std::string& name, const Value& table) {
  const std::string key = key_of_table(document, "controller", name, table, "copy");
  const Plugin plugin = plugin_for(document, catalog, key, table, "controller");
  return {read_section(document, key, with_settings_of(plugin, controller_fields()), table), name,
          plugin};
}

PluginSection read_frontend(const Document& document, const Catalog& catalog,
                            const std::string& name, const Value& table) {
  const std::string key = key_in("frontends", name);
  const Plugin plugin = load(document, catalog, key, name, "frontend");
  return {read_section(document, key, plugin.info.settings, table), name, plugin};
}

}  // namespace

void refuse_reserved_settings(const Plugin& plugin) {
  for (const Field& field : plugin.info.settings) {
    if ((plugin.device && is_reserved_for_engine(field.name)) ||
        (plugin.controller && index_of(controller_fields(), field.name))) {
      throw PluginError("the plugin declares '" + field.name + "', which is the engine's setting");
    }
  }
}

Value PluginSection::plugin_settings() const {
  Value own = Value::record();
  for (const Field& field : plugin.info.settings) own.set(field.name, settings[field.name]);
  return own;
}

Value PluginSection::engine_settings() const {
  Value own = Value::record();
  for (const Field& field : robot_fields()) {
    own.set(field.name, index_of(plugin.info.settings, field.name) ? field.default_value
                                                                   : settings[field.name]);
  }
  return own;
}

Value PluginSection::written_plugin_settings() const {
  Value own = Value::record();
  for (const Field& field : plugin.info.settings) {
    if (const Value* given = fetched.find(field.name)) own.set(field.name, *given);
  }
  return own;
}

std::optional<std::string> PluginSection::isolation_group() const {
  const Value given = engine_settings();
  const bool asked = plugin.isolation != nullptr;
  if (!(given["isolate"].is_none() ? asked : given["isolate"].boolean())) return std::nullopt;
  if (!asked || !given["isolation_group"].is_none()) return given["isolation_group"].text();
  const Value own = plugin_settings();
  detail::CViews views;
  const tactus_value view = views.of(own);
  return detail::from_c(plugin.isolation(&view));
}

Config::Config(Document parsed, Catalog catalog) : document(std::move(parsed)) {
  const Value& root = document.root();
  // First, because a newer file's keys would only be reported as unknown.
  if (const Value* version = root.find("format_version");
      version != nullptr && version->number() > config_format_version) {
    document.fail("format_version",
                  fmt::format("found {}, which needs a newer Tactus: this one reads up to {}",
                              to_toml(*version), config_format_version));
  }
  top = read_section(document, "", top_level_fields(),
                     without(document, "", root, top_level_fields(),
                             {"loop", "robots", "controllers", "frontends"}));
  loop = read_section(document, "loop", loop_fields(), table_in(root, "loop"));

  std::vector<std::filesystem::path> folders;
  for (const Value& folder : top.settings["plugin_path"].items()) {
    const Value resolved = document.checked("", {Field::path("plugin_path", "")},
                                            Value::record({{"plugin_path", folder}}));
    folders.emplace_back(resolved["plugin_path"].text());
  }
  catalog.search_first(folders);

  const Value robot_tables = tables_in(document, "robots", max_robots);
  if (robot_tables.items().empty())
    document.fail("robots", "there are none; add a table such as [robots.arm] with a `plugin`");
  for (std::size_t i = 0; i < robot_tables.items().size(); ++i) {
    robots.push_back(
        read_robot(document, catalog, robot_tables.names()[i], robot_tables.items()[i]));
  }

  const Value controller_tables = tables_in(document, "controllers", max_controllers);
  for (std::size_t i = 0; i < controller_tables.items().size(); ++i) {
    controllers.push_back(read_controller(document, catalog, controller_tables.names()[i],
                                          controller_tables.items()[i]));
  }

  const Value frontend_tables = table_in(root, "frontends");
  for (std::size_t i = 0; i < frontend_tables.items().size(); ++i) {
    frontends.push_back(
        read_frontend(document, catalog, frontend_tables.names()[i], frontend_tables.items()[i]));
  }
}

void Config::tighten_limits(const PluginSection& robot, std::vector<Joint>& joints) const {
  const Value settings = robot.engine_settings();
  for (Joint& joint : joints) {
    const Value& given =
        settings[joint.type == JointType::revolute ? "goal_tolerance_rad" : "goal_tolerance_m"];
    if (!given.is_none()) joint.tolerance = given.number();
  }
  const Value& limits = robot.limits;
  for (std::size_t i = 0; i < limits.names().size(); ++i) {
    const std::string& name = limits.names()[i];
    const std::string key = key_in(robot.key + ".limits", name);
    const auto index = index_of(joints, name);
    if (!index) document.fail(key, "no such joint; " + suggest(name, names_of(joints)));
    Joint& joint = joints[*index];
    const Value given = document.checked(key, limit_fields(), limits.items()[i]);

    const auto tighten = [&](const char* setting, double& limit, double lowest, double highest) {
      if (given[setting].is_none()) return;
      limit = given[setting].number();
      if (limit < lowest || limit > highest) {
        document.fail(key + "." + setting,
                      fmt::format("found {}, expected {} to {}: `limits` can only tighten{}", limit,
                                  lowest, highest, way_to_loosen(robot, name, setting, limit)));
      }
    };
    tighten("lower", joint.lower, joint.lower, joint.upper);
    tighten("upper", joint.upper, joint.lower, joint.upper);
    tighten("velocity", joint.velocity, 0, joint.velocity);
    tighten("acceleration", joint.acceleration, 0, joint.acceleration);
    tighten("reduced_velocity", joint.reduced_velocity, 0, joint.reduced_velocity);
    tighten("reduced_acceleration", joint.reduced_acceleration, 0, joint.reduced_acceleration);
    tighten("jerk", joint.jerk, 0, joint.jerk > 0 ? joint.jerk : unlimited);
    tighten("reduced_jerk", joint.reduced_jerk, 0,
            joint.reduced_jerk > 0 ? joint.reduced_jerk : unlimited);
    const double effort_before = joint.effort;
    tighten("effort", joint.effort, 0, joint.effort > 0 ? joint.effort : unlimited);
    tighten("effort_rate", joint.effort_rate, 0,
            joint.effort_rate > 0 ? joint.effort_rate : unlimited);
    if (given["effort_rate"].is_none() && effort_before > 0)
      joint.effort_rate *= joint.effort / effort_before;
    fill_in_defaults(joint);
  }
}

}  // namespace tactus::core
