#include <tactus/support/urdf.hpp>

#include <tactus/links.hpp>
#include <tactus/text_file.hpp>

#include <algorithm>
#include <cmath>
#include <sstream>
#include <stdexcept>

#include <tactus/support/inertia.hpp>
#include <tactus/support/name_list.hpp>

#include "mesh_finder.hpp"
#include "urdf_document.hpp"

namespace tactus::support {
namespace {

constexpr std::size_t max_joint_name_bytes = 64;

Vector vector_of(const urdf::Vector3& v) { return {v.x, v.y, v.z}; }

Pose pose_of(const urdf::Pose& pose) {
  const urdf::Rotation& q = pose.rotation;
  return {{q.w, q.x, q.y, q.z}, vector_of(pose.position)};
}

bool moves(const urdf::Joint& joint) {
  return joint.type == urdf::Joint::REVOLUTE || joint.type == urdf::Joint::CONTINUOUS ||
         joint.type == urdf::Joint::PRISMATIC;
}

JointType type_of(const urdf::Joint& joint) {
  return joint.type == urdf::Joint::PRISMATIC ? JointType::prismatic : JointType::revolute;
}

/// The text is now UTF-8, whatever it was saved as, and others will parse it.
std::string without_declared_encoding(std::string text) {
  const std::size_t end = text.starts_with("<?xml") ? text.find("?>") : 0;
  const std::size_t begin = text.substr(0, end).find(" encoding");
  const std::size_t opening = text.find_first_of("\"'", begin);
  if (opening >= end) return text;
  const std::size_t closing = text.find(text[opening], opening + 1);
  return closing < end ? text.erase(begin, closing + 1 - begin) : text;
}

class UrdfReader {
 public:
  UrdfReader(const std::string& path, const ModelOptions& options)
      : text_(without_declared_encoding(read_text_file(path))),
        document_(text_, path),
        joints_(document_.joints()),
        meshes_(path, options.package_path) {
    robot().model = robot().device_name = document_.model().getName();
    robot().urdf = text_;
    for (const urdf::Joint* joint : joints_) add_joint(*joint);
    if (robot().joints.empty()) {
      throw std::runtime_error(path + ": it has no revolute, continuous or prismatic joint");
    }
    override_joints(robot().joints, options, path);
    for (const Joint& joint : robot().joints) check_range(joint);
    add_link(*document_.model().getRoot(), no_index);
    if (!has_visuals_) draw_collisions();
    if (!missing_meshes_.empty()) {
      file_.warnings.push_back(first_missing_where_ + "cannot find " +
                               name_list(missing_meshes_, 1) +
                               ", and leaves out what is missing; a package is looked for in "
                               "`package_path`, AMENT_PREFIX_PATH and ROS_PACKAGE_PATH");
    }
  }

  UrdfFile take() { return std::move(file_); }

 private:
  Description& robot() { return file_.description; }

  template <typename Element>
  [[noreturn]] void fail(const Element& element, const std::string& problem) const {
    throw std::runtime_error(document_.where(element) + problem);
  }

  void add_joint(const urdf::Joint& given) {
    if (given.type == urdf::Joint::FLOATING || given.type == urdf::Joint::PLANAR) {
      file_.warnings.push_back(document_.where(given) +
                               "a floating or planar joint is held still at its origin");
    }
    if (!moves(given) || given.mimic) return;
    if (robot().joints.size() == max_joints) {
      fail(given, "a robot has at most " + std::to_string(max_joints) +
                      " joints, apart from fixed and mimic ones");
    }
    if (given.name.size() > max_joint_name_bytes) {
      fail(given, "needs a name of 1 to " + std::to_string(max_joint_name_bytes) + " bytes");
    }
    Joint& joint = robot().joints.emplace_back(Joint{given.name, type_of(given)});
    if (!given.limits) return;
    joint.velocity = std::max(given.limits->velocity, 0.0);  // -1 is a common way to say none
    joint.effort = std::max(given.limits->effort, 0.0);
    if (given.type == urdf::Joint::CONTINUOUS) return;
    joint.lower = given.limits->lower;
    joint.upper = given.limits->upper;
  }

  void check_range(const Joint& joint) const {
    if (joint.lower < joint.upper) return;
    std::ostringstream problem;
    problem << "needs lower below upper, but has " << joint.lower << " and " << joint.upper
            << "; give it a range there or in `overrides`, or make it fixed or continuous";
    fail(*document_.model().getJoint(joint.name), problem.str());
  }

  void add_link(const urdf::Link& given, std::int32_t parent) {
    Link link{given.name, parent};
    LinkPhysics physics;
    if (given.parent_joint) hang(link, physics, *given.parent_joint);
    if (const auto& mass = given.inertial) {
      if (mass->mass < 0) fail(given, "has a negative mass");
      link.inertia =
          moved({mass->mass, {}, mass->ixx, mass->ixy, mass->ixz, mass->iyy, mass->iyz, mass->izz},
                pose_of(mass->origin));
    }
    add_visuals(link, given);
    for (const auto& collision : given.collision_array) {
      const auto shape = shape_of(*collision->geometry, collision->origin, physics.missing_meshes);
      if (shape) physics.collisions.push_back(*shape);
    }
    const auto index = static_cast<std::int32_t>(robot().links.size());
    robot().links.push_back(std::move(link));
    file_.physics.push_back(std::move(physics));
    for (const urdf::Joint* joint : joints_) {
      if (joint->parent_link_name == given.name)
        add_link(*document_.model().getLink(joint->child_link_name), index);
    }
  }

  void hang(Link& link, LinkPhysics& physics, const urdf::Joint& joint) {
    link.joint_name = joint.name;
    link.origin = pose_of(joint.parent_to_joint_origin_transform);
    if (!moves(joint)) return;
    const double length = std::hypot(joint.axis.x, joint.axis.y, joint.axis.z);
    if (!std::isnormal(length)) fail(joint, "its axis is all zeros");
    link.axis = geometry::scaled(vector_of(joint.axis), 1 / length);
    link.joint_type = type_of(joint);
    if (joint.dynamics) {
      physics.damping = std::max(joint.dynamics->damping, 0.0);
      physics.friction = std::max(joint.dynamics->friction, 0.0);
    }
    const urdf::Joint* leader = &joint;
    for (std::size_t steps = 0; leader->mimic; ++steps) {
      if (steps > joints_.size()) fail(*leader, "it mimics itself, directly or by way of others");
      const urdf::JointMimic& mimic = *leader->mimic;
      const urdf::Joint* next = document_.model().getJoint(mimic.joint_name).get();
      if (next == nullptr || !moves(*next)) {
        fail(*leader,
             "it mimics '" + mimic.joint_name + "', which is " +
                 (next == nullptr ? "not a joint of this file" : "not a joint that moves"));
      }
      link.offset += link.multiplier * mimic.offset;
      link.multiplier *= mimic.multiplier;
      leader = next;
    }
    link.joint = static_cast<std::int32_t>(*index_of(robot().joints, leader->name));
  }

  void add_visuals(Link& link, const urdf::Link& given) {
    for (const auto& visual : given.visual_array) {
      has_visuals_ = true;
      if (missing_meshes_.empty()) first_missing_where_ = document_.where(given);
      auto shape = shape_of(*visual->geometry, visual->origin, missing_meshes_);
      if (!shape) continue;
      if (visual->material && !is_unset(*visual->material)) {
        const urdf::Color& colour = visual->material->color;
        shape->colour = {colour.r, colour.g, colour.b, colour.a};
      }
      link.shapes.push_back(*shape);
    }
  }

  /// urdfdom leaves a material that has only a texture black.
  static bool is_unset(const urdf::Material& material) {
    const urdf::Color& colour = material.color;
    return !material.texture_filename.empty() && colour.r + colour.g + colour.b == 0;
  }

  void draw_collisions() {
    for (std::size_t i = 0; i < robot().links.size(); ++i) {
      robot().links[i].shapes = file_.physics[i].collisions;
    }
  }

  std::optional<Shape> shape_of(const urdf::Geometry& given, const urdf::Pose& origin,
                                std::vector<std::string>& missing) {
    const Pose pose = pose_of(origin);
    if (given.type == urdf::Geometry::BOX) {
      return Shape{Shape::Kind::box, pose, vector_of(static_cast<const urdf::Box&>(given).dim)};
    }
    if (given.type == urdf::Geometry::SPHERE) {
      const double width = 2 * static_cast<const urdf::Sphere&>(given).radius;
      return Shape{Shape::Kind::sphere, pose, {width, width, width}};
    }
    if (given.type == urdf::Geometry::CYLINDER) {
      const auto& cylinder = static_cast<const urdf::Cylinder&>(given);
      const double width = 2 * cylinder.radius;
      return Shape{Shape::Kind::cylinder, pose, {width, width, cylinder.length}};
    }
    if (given.type != urdf::Geometry::MESH) {
      missing.emplace_back("a box, cylinder, sphere or mesh for one of its shapes");
      return std::nullopt;
    }
    const auto& mesh = static_cast<const urdf::Mesh&>(given);
    if (const auto path = meshes_.find(mesh.filename)) {
      return Shape{Shape::Kind::mesh, pose, vector_of(mesh.scale), *path};
    }
    missing.push_back(mesh.filename);
    return std::nullopt;
  }

  std::string text_;
  UrdfDocument document_;
  std::vector<const urdf::Joint*> joints_;
  MeshFinder meshes_;
  UrdfFile file_;
  bool has_visuals_ = false;
  std::vector<std::string> missing_meshes_;  // of visuals
  std::string first_missing_where_;
};

}  // namespace

UrdfFile read_urdf_links(const std::string& path, const ModelOptions& options) {
  return UrdfReader(path, options).take();
}

UrdfFile read_urdf(const std::string& path, const ModelOptions& options) {
  UrdfFile file = read_urdf_links(path, options);
  complete_model(file, options.tips, path);
  return file;
}

}  // namespace tactus::support
