// The names of a series of files: run.mcap, run.0002.mcap, run.0003.mcap and so on.
#pragma once

#include <cstdint>
#include <filesystem>
#include <vector>

namespace tactus::recorder {

/// Number 1 is `base` itself.
std::filesystem::path numbered_path(const std::filesystem::path& base, std::uint64_t number);

/// Lowest first. None if the folder cannot be listed.
std::vector<std::uint64_t> numbers_in_use(const std::filesystem::path& base);

/// run.mcap for run.0002.mcap. A path with no number is its own base.
std::filesystem::path base_of(const std::filesystem::path& path);

}  // namespace tactus::recorder
