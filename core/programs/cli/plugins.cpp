#include <iostream>

#include <spdlog/fmt/fmt.h>

#include "core/config/document.hpp"
#include "core/config/engine_settings.hpp"
#include "core/fields/field_check.hpp"
#include "core/loader/catalog.hpp"
#include "core/programs/cli/commands.hpp"
#include "core/text/text.hpp"

namespace tactus::cli {
namespace {

using namespace core;

std::string default_of(const Field& field) {
  if (!field.default_value.is_none()) return to_toml(field.default_value, 200);
  return field.is_optional ? "not set" : "required";
}

/// With the fields of tables after their list, as `list[].field`.
std::vector<Field> flattened(const std::vector<Field>& fields, const std::string& prefix = "") {
  std::vector<Field> flat;
  for (const Field& field : fields) {
    flat.push_back(field);
    flat.back().name = prefix + field.name;
    for (Field& inner : flattened(field.fields, prefix + field.name + "[]."))
      flat.push_back(std::move(inner));
  }
  return flat;
}

void print_settings(const Plugin& plugin) {
  std::cout << fmt::format("{} ({}): {}\n{}\n", plugin.info.name, plugin.kind(),
                           plugin.info.summary, plugin.file.string());
  for (const Field& field : flattened(plugin.info.settings)) {
    std::cout << fmt::format("\n{} ({})\n    {}\n    Takes {}.\n", field.name,
                             (field.default_value.is_none() ? "" : "default ") + default_of(field),
                             field.meaning, expectation_of(field));
  }
}

void print_table(const std::string& heading, const std::vector<Field>& fields) {
  const auto cell = [](const std::string& text) {
    std::string escaped;
    for (const char letter : text) escaped += letter == '|' ? "\\|" : std::string(1, letter);
    return escaped;
  };
  std::cout << "\n### " << heading
            << "\n\n| Key | Default | Takes | Meaning |\n|---|---|---|---|\n";
  for (const Field& field : flattened(fields)) {
    const std::string value =
        field.default_value.is_none() ? default_of(field) : "`" + default_of(field) + "`";
    std::cout << fmt::format("| `{}` | {} | {} | {} |\n", field.name, cell(value),
                             cell(expectation_of(field)), cell(field.meaning));
  }
}

void print_markdown(const Plugin& plugin) {
  print_table(plugin.frontend == nullptr ? "`plugin = \"" + plugin.info.name + "\"`"
                                         : "`[frontends." + plugin.info.name + "]`",
              plugin.info.settings);
}

int list(const Catalog& catalog, bool markdown) {
  if (markdown) {
    print_table("Top level", top_level_fields());
    print_table("`[loop]`", loop_fields());
    print_table("`[robots.NAME]`", robot_fields());
    print_table("`[robots.NAME.limits.JOINT]`", limit_fields());
    print_table("`[controllers.NAME]`", controller_fields());
  }
  for (const auto& [name, file] : catalog.files()) {
    try {
      const Plugin plugin = Plugin::load(file);
      if (markdown) {
        print_markdown(plugin);
      } else {
        std::cout << fmt::format("{:<18}{:<12}{}\n", name, plugin.kind(), plugin.info.summary);
      }
    } catch (const PluginError& error) {
      std::cerr << "warning: " << error.what() << '\n';
    }
  }
  return 0;
}

}  // namespace

int plugins(const PluginsOptions& options) try {
  const Catalog catalog;
  if (options.name.empty()) return list(catalog, options.markdown);
  (options.markdown ? print_markdown : print_settings)(catalog.load(options.name));
  return 0;
} catch (const PluginError& error) {
  throw ConfigError(error.what());
}

}  // namespace tactus::cli
