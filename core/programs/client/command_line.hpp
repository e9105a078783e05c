#pragma once

#include <functional>

#include <CLI/CLI.hpp>

namespace tactus::client {

/// Declares the subcommands that speak to a running engine. Parsing leaves one in `chosen`.
void add_commands(CLI::App& program, std::function<int()>& chosen);

}  // namespace tactus::client
