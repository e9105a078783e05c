#include "urdf_document.hpp"

#include <tactus/description.hpp>

#include <algorithm>
#include <stdexcept>
#include <string_view>

#include <console_bridge/console.h>
#include <urdf_parser/urdf_parser.h>

namespace tactus::support {
namespace {

using tinyxml2::XMLElement;

constexpr std::size_t max_element_name_bytes = 256;

/// Collects urdfdom's errors, some of which it only logs before it goes on with half a link.
class Complaints final : public console_bridge::OutputHandler {
 public:
  Complaints() {
    console_bridge::useOutputHandler(this);
    console_bridge::setLogLevel(console_bridge::CONSOLE_BRIDGE_LOG_ERROR);
  }
  Complaints(const Complaints&) = delete;
  Complaints& operator=(const Complaints&) = delete;
  ~Complaints() override {
    console_bridge::useOutputHandler(previous_);
    console_bridge::setLogLevel(previous_level_);
  }

  void log(const std::string& text, console_bridge::LogLevel /*level*/, const char* /*file*/,
           int /*line*/) override {
    if (first.empty()) first = text;  // the others only say what then failed in turn
  }

  std::string first;

 private:
  console_bridge::OutputHandler* previous_ = console_bridge::getOutputHandler();
  console_bridge::LogLevel previous_level_ = console_bridge::getLogLevel();
};

struct Parsed {
  urdf::ModelInterfaceSharedPtr model;  // null after any complaint
  std::string complaint;
};

Parsed parse_with_urdfdom(const tinyxml2::XMLDocument& xml) try {
  tinyxml2::XMLPrinter printer;
  xml.RootElement()->Accept(&printer);
  Complaints complaints;
  const urdf::ModelInterfaceSharedPtr model = urdf::parseURDF(printer.CStr());
  return {complaints.first.empty() ? model : nullptr, complaints.first};
} catch (const std::exception& error) {
  return {nullptr, error.what()};
}

template <typename Parent>
auto children_of(Parent& parent, const char* kind = nullptr) {
  std::vector<decltype(parent.FirstChildElement())> children;
  for (auto* child = parent.FirstChildElement(kind); child != nullptr;
       child = child->NextSiblingElement(kind)) {
    children.push_back(child);
  }
  return children;
}

std::string attribute_of(const XMLElement* element, const char* name) {
  const char* value = element != nullptr ? element->Attribute(name) : nullptr;
  return value != nullptr ? value : "";
}

std::string link_of(const XMLElement& joint, const char* end) {
  return attribute_of(joint.FirstChildElement(end), "link");
}

const char* explanation_of(tinyxml2::XMLError error) {
  switch (error) {
    case tinyxml2::XML_ERROR_EMPTY_DOCUMENT: return "it is empty";
    case tinyxml2::XML_ERROR_MISMATCHED_ELEMENT: return "this element is closed by another's tag";
    case tinyxml2::XML_ERROR_PARSING_ATTRIBUTE:
      return "an attribute is given twice, or lacks its straight quotes";
    case tinyxml2::XML_ERROR_PARSING_COMMENT: return "this comment has no end";
    case tinyxml2::XML_ERROR_PARSING_DECLARATION:
      return "<?xml ...?> must be whole, and come first";
    case tinyxml2::XML_ELEMENT_DEPTH_EXCEEDED: return "its elements are nested too deeply";
    default: return "this is not XML, or an element is not closed";
  }
}

/// urdfdom insists on these, though many files leave them out and nothing depends on them.
void fill_in_omissions(XMLElement& robot) {
  const auto fill_in = [](XMLElement* element, const char* name, const char* value) {
    if (element->Attribute(name) == nullptr) element->SetAttribute(name, value);
  };
  fill_in(&robot, "name", "robot");
  for (XMLElement* joint : children_of(robot, "joint")) {
    for (XMLElement* limit : children_of(*joint, "limit")) {
      fill_in(limit, "effort", "0");
      fill_in(limit, "velocity", "0");
    }
    for (XMLElement* dynamics : children_of(*joint, "dynamics")) fill_in(dynamics, "damping", "0");
  }
  for (XMLElement* link : children_of(robot, "link")) {
    for (XMLElement* visual : children_of(*link, "visual")) {
      for (XMLElement* material : children_of(*visual, "material")) fill_in(material, "name", "");
    }
  }
}

/// What urdfdom says of a robot that has nothing but this link, joint or material.
std::string complaint_about(const XMLElement& element) {
  tinyxml2::XMLDocument alone;
  alone.Parse("<robot name='alone'/>");
  XMLElement& robot = *alone.RootElement();
  robot.InsertEndChild(element.DeepClone(&alone));
  const auto add_link = [&](const std::string& name) {
    robot.InsertEndChild(alone.NewElement("link"))->ToElement()->SetAttribute("name", name.c_str());
  };
  const std::string_view kind = element.Name();
  if (kind != "link") add_link(kind == "joint" ? link_of(element, "parent") : "link");
  if (kind == "joint") add_link(link_of(element, "child"));
  return parse_with_urdfdom(alone).complaint;
}

}  // namespace

UrdfDocument::UrdfDocument(const std::string& text, std::string path) : path_(std::move(path)) {
  if (const auto nul = std::ranges::find(text, '\0'); nul != text.end()) {
    throw std::runtime_error(path_ + ":" + std::to_string(std::count(text.begin(), nul, '\n') + 1) +
                             ": found a NUL character, which XML does not allow");
  }
  if (xml_.Parse(text.data(), text.size()) != tinyxml2::XML_SUCCESS) {
    throw std::runtime_error(path_ + ":" + std::to_string(std::max(xml_.ErrorLineNum(), 1)) + ": " +
                             explanation_of(xml_.ErrorID()));
  }
  Element* robot = xml_.RootElement();
  if (robot == nullptr) throw std::runtime_error(path_ + ": it has no <robot> element");
  if (std::string_view(robot->Name()) != "robot") fail(*robot, "a URDF begins with <robot>");
  refuse_xacro(*robot, false);
  links_ = named("link");
  joints_ = named("joint");
  if (links_.empty() || links_.size() > max_links) {
    fail(*robot, "found " + std::to_string(links_.size()) + " links, expected 1 to " +
                     std::to_string(max_links));
  }
  check_tree();
  fill_in_omissions(*robot);
  const Parsed parsed = parse_with_urdfdom(xml_);
  model_ = parsed.model;
  if (model_) return;
  blame_an_element();
  fail(*robot, parsed.complaint);
}

std::vector<const urdf::Joint*> UrdfDocument::joints() const {
  std::vector<const urdf::Joint*> joints;
  for (const Element* joint : children_of(*xml_.RootElement(), "joint")) {
    joints.push_back(model_->getJoint(attribute_of(joint, "name")).get());
  }
  return joints;
}

std::string UrdfDocument::where(const Element& element) const {
  const std::string name = attribute_of(&element, "name").substr(0, max_element_name_bytes);
  return path_ + ":" + std::to_string(element.GetLineNum()) + ": " + element.Name() +
         (name.empty() ? "" : " '" + name + "'") + ": ";
}

void UrdfDocument::fail(const Element& element, const std::string& problem) const {
  throw std::runtime_error(where(element) + problem);
}

// Expanded files often keep xacro's namespace, and $(find ...) in the elements of other programs.
void UrdfDocument::refuse_xacro(const Element& element, bool in_model) const {
  const std::string_view kind = element.Name();
  if (kind == "gazebo") return;
  in_model = in_model || kind == "link" || kind == "joint";
  bool is_xacro = kind.starts_with("xacro:");
  for (const auto* given = element.FirstAttribute(); in_model && given != nullptr;
       given = given->Next()) {
    const std::string_view value = given->Value();
    is_xacro = is_xacro || value.find("${") != value.npos || value.find("$(") != value.npos;
  }
  if (is_xacro) {
    fail(element,
         "this is xacro, which must be expanded first: xacro '" + path_ + "' -o expanded.urdf");
  }
  for (const Element* child : children_of(element)) refuse_xacro(*child, in_model);
}

UrdfDocument::ByName UrdfDocument::named(const char* kind) const {
  ByName elements;
  for (const Element* element : children_of(*xml_.RootElement(), kind)) {
    const std::string name = attribute_of(element, "name");
    if (name.empty() || name.size() > max_element_name_bytes) {
      fail(*element, "needs a name of 1 to " + std::to_string(max_element_name_bytes) + " bytes");
    }
    if (const auto [first, is_new] = elements.emplace(name, element); !is_new) {
      fail(*element, "line " + std::to_string(first->second->GetLineNum()) + " has the same name");
    }
  }
  return elements;
}

// urdfdom lets a link have two parents, and overlooks a loop that is apart from the root.
void UrdfDocument::check_tree() const {
  ByName holders;
  for (const Element* joint : children_of(*xml_.RootElement(), "joint")) {
    for (const char* end : {"parent", "child"}) {
      const std::string link = link_of(*joint, end);
      if (link.empty()) fail(*joint, std::string("needs <") + end + " link=\"...\"/>");
      if (!links_.contains(link))
        fail(*joint, std::string("its ") + end + " '" + link + "' is not a link of this file");
    }
    if (const auto [first, is_new] = holders.emplace(link_of(*joint, "child"), joint); !is_new) {
      fail(*joint, "its child '" + first->first + "' already hangs on the joint '" +
                       attribute_of(first->second, "name") + "', and links must form a tree");
    }
  }
  std::string root;
  for (const Element* link : children_of(*xml_.RootElement(), "link")) {
    std::string top = attribute_of(link, "name");
    for (std::size_t steps = 0; holders.contains(top); ++steps) {
      if (steps > holders.size()) fail(*holders[top], "is in a loop, and links must form a tree");
      top = link_of(*holders[top], "parent");
    }
    if (root.empty()) root = top;
    if (top != root) fail(*links_.at(top), "no joint connects it with the link '" + root + "'");
  }
}

void UrdfDocument::blame_an_element() const {
  for (const Element* element : children_of(*xml_.RootElement())) {
    const std::string_view kind = element->Name();
    if (kind != "link" && kind != "joint" && kind != "material") continue;
    if (const std::string complaint = complaint_about(*element); !complaint.empty())
      fail(*element, complaint);
  }
}

}  // namespace tactus::support
