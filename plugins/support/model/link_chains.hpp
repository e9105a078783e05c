// Finds the chains in a tree of links.
#pragma once

#include <tactus/support/model_file.hpp>

namespace tactus::support {

/// From the root to each of the tips or, with none, along each branch. Throws std::runtime_error.
void add_chains(ModelFile& model, const std::vector<std::string>& tips);

}  // namespace tactus::support
