// A secret setting may be written as { file = "PATH" } or { env = "NAME" }.
#pragma once

#include "core/config/document.hpp"

namespace tactus::core {

/// The table as written, with the secret in place of each such source. Throws ConfigError.
Value with_secrets_fetched(const Document& document, const std::string& key,
                           const std::vector<Field>& fields, const Value& table);

/// A checked setting, fit to print: a secret shows as its source, or else as "(hidden)".
/// `written` may be null.
Value as_shown(const Document& document, const Field& field, const Value& value,
               const Value* written);

}  // namespace tactus::core
