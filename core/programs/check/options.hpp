// What `tactus check-plugin` asks of the program tactus-check-plugin, which does the work. That is
// a program of its own because it replaces malloc and the locks, which the engine must not.
#pragma once

#include <string>
#include <vector>

namespace tactus::check {

struct Options {
  std::string path;
  bool move = false;
  double seconds = 1;
  double timeout_s = 40;
  std::string config;
  std::vector<std::string> settings;  // KEY=VALUE

  std::vector<std::string> to_arguments() const {
    std::vector<std::string> words{path, move ? "move" : "still", std::to_string(seconds),
                                   std::to_string(timeout_s), config};
    words.insert(words.end(), settings.begin(), settings.end());
    return words;
  }

  /// Throws std::logic_error unless the words came from to_arguments.
  static Options from_arguments(const std::vector<std::string>& words) {
    return {words.at(0),
            words.at(1) == "move",
            std::stod(words.at(2)),
            std::stod(words.at(3)),
            words.at(4),
            {words.begin() + 5, words.end()}};
  }
};

}  // namespace tactus::check
