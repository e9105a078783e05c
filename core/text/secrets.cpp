#include "core/text/secrets.hpp"

#include <algorithm>
#include <deque>
#include <map>
#include <mutex>
#include <vector>

namespace tactus::core {
namespace {

struct KnownSecrets {
  std::mutex mutex;
  std::map<std::string, std::deque<std::string>> by_name;
};

KnownSecrets& known_secrets() {
  static KnownSecrets& known = *new KnownSecrets;  // never destroyed, like the log
  return known;
}

/// Marked first and replaced afterwards, since secrets may overlap.
std::vector<bool> secret_bytes_of(std::string_view text) {
  std::vector<bool> is_secret(text.size());
  KnownSecrets& known = known_secrets();
  const std::scoped_lock lock(known.mutex);
  for (const auto& [name, secrets] : known.by_name) {
    for (const std::string& secret : secrets) {
      for (auto at = text.find(secret); at != std::string_view::npos;
           at = text.find(secret, at + 1))
        std::fill_n(is_secret.begin() + static_cast<std::ptrdiff_t>(at), secret.size(), true);
      // A text that was cut to size may end in the start of one.
      for (std::size_t size = shortest_known_secret; size < secret.size(); ++size) {
        if (text.ends_with(std::string_view(secret).substr(0, size)))
          std::fill_n(is_secret.rbegin(), size, true);
      }
    }
  }
  return is_secret;
}

}  // namespace

void remember_secret(const std::string& name, const Value& value) {
  for (const Value& item : value.items()) remember_secret(name, item);
  const std::string text =
      value.kind() == Value::Kind::integer ? std::to_string(value.integer()) : value.text();
  if (text.size() < shortest_known_secret) return;
  KnownSecrets& known = known_secrets();
  const std::scoped_lock lock(known.mutex);
  std::deque<std::string>& secrets = known.by_name[name];
  std::erase(secrets, text);
  secrets.push_back(text);
  if (secrets.size() > known_secrets_per_name) secrets.pop_front();
}

std::string without_known_secrets(std::string_view text) {
  const std::vector<bool> is_secret = secret_bytes_of(text);
  std::string shown;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (!is_secret[i]) {
      shown += text[i];
    } else if (i == 0 || !is_secret[i - 1]) {
      shown += hidden_secret;
    }
  }
  return shown;
}

Value without_known_secrets_in(const Value& value) {
  if (value.kind() == Value::Kind::text) return without_known_secrets(value.text());
  if (value.kind() == Value::Kind::integer &&
      without_known_secrets(std::to_string(value.integer())) == hidden_secret)
    return hidden_secret;
  if (value.items().empty()) return value;
  std::vector<Value> items;
  items.reserve(value.items().size());
  for (const Value& item : value.items()) items.push_back(without_known_secrets_in(item));
  if (value.kind() == Value::Kind::list) return Value::list(std::move(items));
  Value record = Value::record();
  for (std::size_t i = 0; i < items.size(); ++i) record.set(value.names()[i], std::move(items[i]));
  return record;
}

}  // namespace tactus::core
