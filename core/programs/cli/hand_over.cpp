#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <stdexcept>
#include <system_error>

#include "core/loader/catalog.hpp"
#include "core/programs/cli/commands.hpp"

namespace tactus::cli {

void hand_over_to(const std::string& name, std::vector<std::string> words) {
  std::string program = core::program_directory() / name;
  if (!std::filesystem::exists(program))
    throw std::runtime_error(program + " is missing: in a checkout, run scripts/build");
  std::vector<char*> arguments{program.data()};
  for (std::string& word : words) arguments.push_back(word.data());
  arguments.push_back(nullptr);
  execv(program.c_str(), arguments.data());
  throw std::system_error(errno, std::generic_category(), "cannot run " + program);
}

}  // namespace tactus::cli
