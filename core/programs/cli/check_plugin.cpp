#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <stdexcept>
#include <system_error>

#include "core/config/document.hpp"
#include "core/loader/catalog.hpp"
#include "core/programs/cli/commands.hpp"
#include "core/text/text.hpp"

namespace tactus::cli {

int check_plugin(check::Options options) {
  if (!std::filesystem::is_regular_file(options.path)) {
    const auto installed = core::Catalog().files();
    if (!installed.contains(options.path)) {
      throw core::ConfigError(core::quote(options.path, std::string::npos) +
                              " is neither a file nor an installed plugin");
    }
    options.path = installed.at(options.path);
  }
  std::string program = core::program_directory() / "tactus-check-plugin";
  if (!std::filesystem::exists(program))
    throw std::runtime_error(program + " is missing: in a checkout, run scripts/build");
  std::vector<std::string> words = options.to_arguments();
  std::vector<char*> arguments{program.data()};
  for (std::string& word : words) arguments.push_back(word.data());
  arguments.push_back(nullptr);
  execv(program.c_str(), arguments.data());
  throw std::system_error(errno, std::generic_category(), "cannot run " + program);
}

}  // namespace tactus::cli
