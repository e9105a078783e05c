// A URDF that urdfdom has accepted, with what urdfdom forgets: each element's order and line.
#pragma once

#include <map>
#include <string>
#include <vector>

#include <tinyxml2.h>
#include <urdf_model/model.h>
#include <urdf_world/types.h>

namespace tactus::support {

class UrdfDocument {
 public:
  /// Throws std::runtime_error, as `fail` does.
  UrdfDocument(const std::string& text, std::string path);

  const urdf::ModelInterface& model() const { return *model_; }
  /// In the order of the file.
  std::vector<const urdf::Joint*> joints() const;

  /// Such as "arm.urdf:12: joint 'elbow': ", to begin a message.
  std::string where(const urdf::Joint& joint) const { return where(*joints_.at(joint.name)); }
  std::string where(const urdf::Link& link) const { return where(*links_.at(link.name)); }

 private:
  using Element = tinyxml2::XMLElement;
  using ByName = std::map<std::string, const Element*>;

  std::string where(const Element& element) const;
  [[noreturn]] void fail(const Element& element, const std::string& problem) const;

  void refuse_xacro(const Element& element, bool in_model) const;
  ByName named(const char* kind) const;
  void check_tree() const;
  void blame_an_element() const;

  std::string path_;
  tinyxml2::XMLDocument xml_;
  ByName links_;
  ByName joints_;
  urdf::ModelInterfaceSharedPtr model_;
};

}  // namespace tactus::support
