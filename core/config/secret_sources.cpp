#include "core/config/secret_sources.hpp"

#include <tactus/text_file.hpp>

#include <cstdlib>

#include "core/fields/field_check.hpp"
#include "core/text/secrets.hpp"
#include "core/text/text.hpp"

namespace tactus::core {
namespace {

constexpr const char* secret_forms = R"(the secret itself, { file = "PATH" } or { env = "NAME" })";

bool is_source(const Field& field, const Value& written) {
  return field.is_secret && field.type == Field::Type::text &&
         written.kind() == Value::Kind::record;
}

/// With a file's path resolved.
Value checked_source(const Document& document, const std::string& key, const Value& written) {
  const bool is_file = written.find("file") != nullptr;
  if (written.names().size() != 1 || (!is_file && written.find("env") == nullptr))
    document.fail(key, std::string("expected ") + secret_forms);
  return document.checked(key, {is_file ? Field::path("file", "") : Field::text("env", "")},
                          written);
}

std::string read_secret(const Value& source) {
  if (const Value* file = source.find("file")) return read_text_file(file->text());
  const char* text = std::getenv(source["env"].text().c_str());
  if (text == nullptr)
    throw std::runtime_error("the environment has no variable " + quote(source["env"].text()));
  return text;
}

std::string fetch_secret(const Document& document, const std::string& key, const Value& written) {
  const Value source = checked_source(document, key, written);
  std::string secret;
  try {
    secret = read_secret(source);
  } catch (const std::runtime_error& error) {
    document.fail(key, error.what());
  }
  // Editors and `echo` add a line end.
  secret.erase(secret.find_last_not_of("\r\n") + 1);
  // For a token, nothing would mean that none is asked for.
  if (secret.empty() || secret.find('\n') != std::string::npos)
    document.fail(key,
                  to_toml(source, std::string::npos) + " must hold one line, which is not empty");
  return secret;
}

Value fetched(const Document& document, const std::string& key, const Field& field,
              const Value& written) {
  if (is_source(field, written)) return fetch_secret(document, key, written);
  if (field.is_secret && written == Value(hidden_secret)) {
    document.fail(
        key,
        std::string("found the mark that `tactus check` prints in place of a secret; expected ") +
            secret_forms);
  }
  if (field.type != Field::Type::records || written.kind() != Value::Kind::list) return written;
  std::vector<Value> records;
  for (const Value& record : written.items())
    records.push_back(with_secrets_fetched(
        document, key + "[" + std::to_string(records.size()) + "]", field.fields, record));
  return Value::list(std::move(records));
}

}  // namespace

Value with_secrets_fetched(const Document& document, const std::string& key,
                           const std::vector<Field>& fields, const Value& table) {
  if (table.kind() != Value::Kind::record || !holds_secret(fields)) return table;
  Value whole = Value::record();
  for (std::size_t i = 0; i < table.names().size(); ++i) {
    const std::string& name = table.names()[i];
    const auto index = index_of(fields, name);
    whole.set(name, index ? fetched(document, key_in(key, name), fields[*index], table.items()[i])
                          : table.items()[i]);
  }
  return whole;
}

Value as_shown(const Document& document, const Field& field, const Value& value,
               const Value* written) {
  if (written != nullptr && is_source(field, *written))
    return checked_source(document, field.name, *written);
  if (written == nullptr || field.type != Field::Type::records)
    return without_secrets(field, value);
  std::vector<Value> records;
  for (const Value& record : value.items()) {
    const Value& given = written->items().at(records.size());
    Value& shown = records.emplace_back(Value::record());
    for (const Field& inner : field.fields)
      shown.set(inner.name, as_shown(document, inner, record[inner.name], given.find(inner.name)));
  }
  return Value::list(std::move(records));
}

}  // namespace tactus::core
