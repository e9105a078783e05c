#include <filesystem>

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
  hand_over_to("tactus-check-plugin", options.to_arguments());
}

}  // namespace tactus::cli
