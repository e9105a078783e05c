#include "mesh_finder.hpp"

#include <cstdlib>
#include <sstream>
#include <string_view>

#include <tinyxml2.h>

namespace tactus::support {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t max_searched_folders = 10000;  // under each entry of a search path

bool is_file(const fs::path& path) {
  std::error_code ignored;
  return fs::is_regular_file(path, ignored);
}

std::vector<fs::path> entries_of(const char* variable) {
  const char* value = std::getenv(variable);
  std::istringstream list(value != nullptr ? value : "");
  std::vector<fs::path> entries;
  for (std::string entry; std::getline(list, entry, ':');) {
    if (!entry.empty()) entries.emplace_back(entry);
  }
  return entries;
}

/// A package's folder need not have its name, as after a download.
bool is_package(const fs::path& folder, const std::string& package) {
  if (folder.filename() == package) return true;
  const fs::path path = folder / "package.xml";
  tinyxml2::XMLDocument manifest(true, tinyxml2::COLLAPSE_WHITESPACE);
  if (!is_file(path) || manifest.LoadFile(path.c_str()) != tinyxml2::XML_SUCCESS) return false;
  const tinyxml2::XMLElement* name =
      tinyxml2::XMLHandle(manifest.RootElement()).FirstChildElement("name").ToElement();
  return name != nullptr && name->GetText() != nullptr && name->GetText() == package;
}

/// Breadth first and, as in ROS, never inside another package.
void search_under(const fs::path& top, const std::string& package, std::vector<fs::path>& found) {
  std::vector<fs::path> folders{top.has_filename() ? top : top.parent_path()};
  for (std::size_t i = 0; i < folders.size(); ++i) {
    const fs::path folder = folders[i];
    if (is_package(folder, package)) found.push_back(folder);
    if (is_file(folder / "package.xml")) continue;
    std::error_code error;
    for (fs::directory_iterator entry(folder, error);
         !error && entry != fs::directory_iterator() && folders.size() < max_searched_folders;
         entry.increment(error)) {
      std::error_code ignored;
      if (entry->is_directory(ignored) && !entry->path().filename().string().starts_with('.'))
        folders.push_back(entry->path());
    }
  }
}

}  // namespace

MeshFinder::MeshFinder(const fs::path& urdf, std::string package_path)
    : folder_(fs::weakly_canonical(fs::absolute(urdf).parent_path())),
      package_path_(std::move(package_path)) {}

std::optional<std::string> MeshFinder::find(const std::string& name) {
  constexpr std::string_view package_scheme = "package://";
  constexpr std::string_view file_scheme = "file://";
  std::vector<fs::path> folders{folder_};
  std::string rest = name;
  if (name.starts_with(package_scheme)) {
    const std::size_t begin = name.find_first_not_of('/', package_scheme.size());
    const std::size_t slash = name.find('/', begin);
    if (slash == std::string::npos) return std::nullopt;
    const std::string package = name.substr(begin, slash - begin);
    if (!packages_.contains(package)) packages_[package] = folders_of(package);
    folders = packages_[package];
    rest = "." + name.substr(slash);
  } else if (name.starts_with(file_scheme)) {
    rest = name.substr(file_scheme.size());
  }
  for (const fs::path& folder : folders) {
    if (is_file(folder / rest)) return fs::canonical(folder / rest).string();
  }
  return std::nullopt;
}

std::vector<fs::path> MeshFinder::folders_of(const std::string& package) const {
  std::vector<fs::path> found;
  if (!package_path_.empty()) search_under(package_path_, package, found);
  for (const fs::path& prefix : entries_of("AMENT_PREFIX_PATH")) {
    found.push_back(prefix / "share" / package);
  }
  for (const fs::path& top : entries_of("ROS_PACKAGE_PATH")) search_under(top, package, found);
  for (fs::path above = folder_; above.has_filename(); above = above.parent_path()) {
    found.push_back(is_package(above, package) ? above : above / package);
  }
  return found;
}

}  // namespace tactus::support
