#include "urdf.hpp"

// Not TinyXML-2: Fast DDS brings another version of it, with the same symbols.
#include <boost/property_tree/ptree.hpp>
#include <boost/property_tree/xml_parser.hpp>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <set>
#include <sstream>
#include <stdexcept>

namespace tactus::ros2 {
namespace {

using Xml = boost::property_tree::ptree;

void set(Xml& element, const std::string& attribute, const std::string& value) {
  element.put_child("<xmlattr>." + attribute, Xml(value));
}

void set(Xml& element, const std::string& attribute, std::initializer_list<double> numbers) {
  std::string text;
  for (const double number : numbers) {
    std::array<char, 32> digits{};
    if (!text.empty()) text += ' ';
    text.append(digits.data(), std::to_chars(digits.begin(), digits.end(), number).ptr);
  }
  set(element, attribute, text);
}

Xml& add(Xml& parent, const std::string& tag) { return parent.add_child(tag, Xml()); }

void add_origin(Xml& parent, const Pose& pose) {
  const auto [w, x, y, z] = pose.orientation;
  // From half-angle sums, which stay exact at a pitch of a quarter turn.
  const double sum = std::atan2(z + x, w - y);
  const double difference = std::atan2(z - x, w + y);
  const double pitch = 2 * std::atan2(std::hypot(w + y, z - x), std::hypot(w - y, z + x)) - pi / 2;
  Xml& origin = add(parent, "origin");
  set(origin, "xyz", {pose.position.x, pose.position.y, pose.position.z});
  set(origin, "rpy", {sum - difference, pitch, sum + difference});
}

void add_visual(Xml& link, const Shape& shape) {
  Xml& visual = add(link, "visual");
  add_origin(visual, shape.origin);
  Xml& form = add(visual, "geometry");
  const auto [x, y, z] = shape.size;
  if (shape.kind == Shape::Kind::box) {
    set(add(form, "box"), "size", {x, y, z});
  } else if (shape.kind == Shape::Kind::sphere) {
    set(add(form, "sphere"), "radius", {x / 2});
  } else if (shape.kind == Shape::Kind::cylinder) {
    Xml& cylinder = add(form, "cylinder");
    set(cylinder, "radius", {x / 2});
    set(cylinder, "length", {z});
  } else {
    Xml& mesh = add(form, "mesh");
    set(mesh, "filename", "file://" + shape.mesh_path);
    set(mesh, "scale", {x, y, z});
  }
}

void add_motion(Xml& element, const Link& link, const Joint& driver) {
  constexpr double far = 1e6;  // URDF has no word for an end that is missing
  const auto [lower, upper] =
      std::minmax({std::max(driver.lower, -far) * link.multiplier + link.offset,
                   std::min(driver.upper, far) * link.multiplier + link.offset});
  const bool turns = link.joint_type == JointType::revolute;
  const bool is_endless = turns && std::isinf(driver.lower) && std::isinf(driver.upper);
  set(element, "type", is_endless ? "continuous" : (turns ? "revolute" : "prismatic"));
  set(add(element, "axis"), "xyz", {link.axis.x, link.axis.y, link.axis.z});
  Xml& limit = add(element, "limit");
  if (!is_endless) {
    set(limit, "lower", {lower});
    set(limit, "upper", {upper});
  }
  set(limit, "velocity", {driver.velocity * std::abs(link.multiplier)});
  set(limit, "effort", {driver.effort});
  if (link.joint_name == driver.name) return;
  Xml& mimic = add(element, "mimic");
  set(mimic, "joint", driver.name);
  set(mimic, "multiplier", {link.multiplier});
  set(mimic, "offset", {link.offset});
}

Xml made_from(const RobotInfo& robot, const std::vector<Link>& links) {
  Xml document;
  Xml& root = add(document, "robot");
  set(root, "name", robot.name);
  for (const Link& link : links) {
    Xml& body = add(root, "link");
    set(body, "name", link.name);
    for (const Shape& shape : link.shapes) add_visual(body, shape);
    if (link.parent == no_index) continue;
    Xml& joint = add(root, "joint");
    set(joint, "name", link.joint_name);
    set(joint, "type", "fixed");
    set(add(joint, "parent"), "link", links[static_cast<std::size_t>(link.parent)].name);
    set(add(joint, "child"), "link", link.name);
    add_origin(joint, link.origin);
    if (link.joint != no_index)
      add_motion(joint, link, robot.description.joints[static_cast<std::size_t>(link.joint)]);
  }
  return document;
}

void prefix_references(Xml& element, const std::set<std::string>& links,
                       const std::string& prefix) {
  for (auto& [tag, child] : element) {
    // Attributes are children too, and an element has no link's name for its text.
    if ((tag == "link" || tag == "reference") && links.contains(child.data()))
      child.data().insert(0, prefix);
    prefix_references(child, links, prefix);
  }
}

Xml with_prefix(const std::string& urdf, const std::string& prefix) {
  Xml document;
  std::istringstream text(urdf);
  namespace parser = boost::property_tree::xml_parser;
  parser::read_xml(text, document, parser::no_comments | parser::trim_whitespace);
  std::set<std::string> links;
  for (auto& [tag, child] : document.get_child("robot")) {
    if (tag != "link") continue;
    std::string& name = child.get_child("<xmlattr>.name").data();
    links.insert(name);
    name.insert(0, prefix);
  }
  prefix_references(document, links, prefix);
  return document;
}

}  // namespace

std::string urdf_of(const RobotInfo& robot, const Frames& frames, const std::string& prefix) try {
  const std::string& own = robot.description.urdf;
  if (!own.empty() && prefix.empty()) return own;
  std::ostringstream text;
  boost::property_tree::write_xml(
      text, own.empty() ? made_from(robot, frames.links()) : with_prefix(own, prefix),
      boost::property_tree::xml_writer_make_settings<std::string>(' ', 2));
  return text.str();
} catch (const boost::property_tree::ptree_error& error) {
  throw std::runtime_error("the links in the URDF of " + robot.name +
                           " could not be given a prefix (" + error.what() +
                           "); an empty prefix in `frames` leaves it as it is");
}

}  // namespace tactus::ros2
