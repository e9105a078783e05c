// A robot's mesh files. A client names one by its number, and never sees or gives a path.
#pragma once

#include <tactus/description.hpp>

#include <string>
#include <string_view>
#include <vector>

namespace tactus::web {

/// Each file once, in the order of the links and their shapes. A mesh's number is its place here.
std::vector<std::string_view> mesh_paths(const Description& robot);

std::string mesh_name(std::string_view path);

/// Waits for the disk. Throws a Refusal.
std::string read_mesh(std::string_view path);

}  // namespace tactus::web
