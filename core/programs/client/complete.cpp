// What the shell's completion offers. It comes from the parser's own declarations, so a new
// subcommand or flag needs nothing here.
#include <algorithm>
#include <iostream>
#include <sstream>

#include <CLI/CLI.hpp>

#include "core/programs/client/commands.hpp"
#include "core/programs/client/http.hpp"
#include "core/programs/client/output.hpp"

namespace tactus::client {
namespace {

constexpr std::chrono::seconds completion_patience{1};
/// The exit status that tells the shell to offer the names of files.
constexpr int wants_files = 3;

/// The last is the one being typed, and may be empty.
std::vector<std::string> words_in(std::string line) {
  std::erase_if(line, [](char letter) { return letter == '"' || letter == '\''; });
  std::vector<std::string> words;
  std::istringstream stream(line);
  for (std::string word; stream >> word;) words.push_back(word);
  if (words.empty() || line.ends_with(' ')) words.emplace_back();
  return words;
}

/// Where the words before the last have led.
struct Place {
  const CLI::App* command;
  std::vector<std::string> positionals{};
  std::string open_option{};  // one whose value comes next
  std::string url = default_url();

  void pass(const std::string& word) {
    constexpr std::string_view url_option = "--url=";
    if (!open_option.empty()) {
      if (std::exchange(open_option, {}) == "--url") url = word;
    } else if (word.starts_with(url_option)) {
      url = word.substr(url_option.size());
    } else if (word.starts_with('-')) {
      const CLI::Option* option = command->get_option_no_throw(word);
      if (option != nullptr && option->get_items_expected_min() > 0) open_option = word;
    } else {
      for (const CLI::App* subcommand : command->get_subcommands({})) {
        if (!subcommand->check_name(word)) continue;
        command = subcommand;
        return;
      }
      positionals.push_back(word);
    }
  }

  /// As the help names it; empty if the command takes no more.
  std::string next_positional() const {
    std::size_t taken = 0;
    for (const CLI::Option* option : command->get_options()) {
      if (!option->get_positional()) continue;
      taken += static_cast<std::size_t>(option->get_items_expected_max());
      if (positionals.size() < taken) return option->get_name(true);
    }
    return "";
  }
};

std::vector<std::string> flags_of(const CLI::App& command) {
  std::vector<std::string> flags;
  for (const CLI::Option* option : command.get_options()) {
    for (const std::string& name : option->get_lnames()) flags.push_back("--" + name);
  }
  return flags;
}

std::vector<std::string> subcommands_of(const CLI::App& command) {
  std::vector<std::string> names;
  for (const CLI::App* subcommand : command.get_subcommands({})) {
    if (!subcommand->get_group().empty()) names.push_back(subcommand->get_name());
  }
  return names;
}

std::vector<std::string> keys_of(const Json& parts) {
  std::vector<std::string> keys = names_in(parts);
  for (std::string& key : keys) key += '=';
  return keys;
}

std::vector<std::string> names_from_engine(const Place& place) try {
  Endpoint endpoint(place.url);
  endpoint.patience = completion_patience;
  const std::string wanted = place.next_positional();
  if (wanted == "ROBOT") return names_in(get(endpoint, "/api/robots"));
  if (wanted.empty()) return {};

  const Json description = get(endpoint, robot_path(place.positionals.at(0))).at("description");
  const Json& actions = member(description, "actions");
  if (wanted == "POSITIONS") return keys_of(description.at("joints"));
  if (wanted == "ARGUMENTS")
    return keys_of(member(find_named(actions, place.positionals.at(1)), "arguments"));
  std::vector<std::string> names = command_names();
  for (const std::string& action : names_in(actions)) names.push_back(action);
  return names;
} catch (const std::exception&) {
  return {};  // a message would land in the middle of the line that is being typed
}

}  // namespace

int complete(const CLI::App& program, const std::string& line) {
  const std::vector<std::string> words = words_in(line);
  Place place{&program};
  for (std::size_t i = 1; i + 1 < words.size(); ++i) place.pass(words[i]);
  if (!place.open_option.empty()) return place.open_option == "--url" ? 0 : wants_files;

  std::vector<std::string> choices;
  if (words.back().starts_with('-')) {
    choices = flags_of(*place.command);
  } else if (place.command->get_option_no_throw("--url") != nullptr) {
    choices = names_from_engine(place);
  } else {
    choices = subcommands_of(*place.command);
    if (choices.empty()) return wants_files;
  }
  for (const std::string& choice : choices) {
    if (choice.starts_with(words.back()) && printable(choice) == choice)
      std::cout << choice << '\n';
  }
  return 0;
}

}  // namespace tactus::client
