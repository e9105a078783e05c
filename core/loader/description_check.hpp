// The rules that a plugin's declarations must keep. All of it throws PluginError.
#pragma once

#include <tactus/description.hpp>

#include <string_view>
#include <vector>

namespace tactus::core {

inline constexpr const char* identifier_rule =
    "is at most 64 letters, digits and underscores, beginning with a letter and not ending with an "
    "underscore";

/// Such a name is safe in a URL, a service name and a metric's label.
bool is_identifier(std::string_view name);

void check_fields(const std::vector<Field>& fields, std::string_view kind);

/// The reduced limits, the tolerance and home.
void fill_in_defaults(Joint& joint);

/// The description as frontends see it: checked, with its defaults and its base chain.
Description complete(Description given);

}  // namespace tactus::core
