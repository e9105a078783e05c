// The subcommands of `tactus recording`. They print their result, or throw.
#pragma once

#include <filesystem>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace tactus::recorder {

struct UsageError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

void print_info(const std::filesystem::path& path);

struct ExportOptions {
  std::string robot;  // empty: the only one
  std::vector<std::string> signals;
  bool single_file = false;
};
void print_csv(const std::filesystem::path& path, const ExportOptions& options);

/// To standard output. Throws std::system_error if that is closed or full.
void print(std::string_view bytes);
/// To standard error.
void print_note(const std::string& note);
/// A file's text, with nothing in it that a terminal would obey.
std::string printable(std::string words);

}  // namespace tactus::recorder
