// Builds MuJoCo's model from the links that our own reader gives, so the two cannot differ.
#include <tactus/support/urdf.hpp>
#include <tactus/text_file.hpp>

#include <algorithm>
#include <bit>
#include <cctype>
#include <filesystem>
#include <fstream>

#include <tactus/support/name_list.hpp>

#include "model.hpp"

namespace tactus::physics {
namespace {

// MuJoCo needs every moving body to have some.
constexpr double least_mass_kg = 1e-6;
constexpr double least_moment_kg_m2 = 1e-9;
constexpr std::uintmax_t max_mesh_bytes = 64 << 20;

/// So that it cannot clash with a name in the scene.
std::string in_robot(const std::string& name) { return "robot/" + name; }

void assign(double* numbers, const Vector& v) {
  std::ranges::copy(std::array{v.x, v.y, v.z}, numbers);
}

template <typename Element>
void set_pose(Element& element, const Pose& pose) {
  const Quaternion& q = pose.orientation;
  assign(element.pos, pose.position);
  std::ranges::copy(std::array{q.w, q.x, q.y, q.z}, element.quat);
}

void set_inertia(mjsBody& body, const Link& link) {
  const Inertia& of = link.inertia;
  if (of.mass_kg == 0 && link.joint == no_index) {
    assign(body.ipos, {});
  } else {
    const std::array<mjtNum, 9> tensor{of.ixx, of.ixy, of.ixz, of.ixy, of.iyy,
                                       of.iyz, of.ixz, of.iyz, of.izz};
    std::array<mjtNum, 9> directions{};
    mju_eig3(body.inertia, directions.data(), body.iquat, tensor.data());
    for (double& moment : body.inertia) moment = std::max(moment, least_moment_kg_m2);
    body.mass = std::max(of.mass_kg, least_mass_kg);
    assign(body.ipos, of.centre);
  }
  body.explicitinertial = true;
}

/// The corners in an STL file that is text, which MuJoCo does not read. None for a binary one.
std::vector<float> corners_in_text_stl(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  std::array<char, 84> head{};
  file.read(head.data(), head.size());
  const auto triangles = std::bit_cast<std::array<std::uint32_t, 21>>(head).back();
  std::vector<float> corners;
  if (std::filesystem::file_size(path) == head.size() + std::uintmax_t{50} * triangles) return {};
  file.clear();
  file.seekg(0);
  for (std::string word; file >> word;) {
    if (float x = 0, y = 0, z = 0; word == "vertex" && file >> x >> y >> z)
      corners.insert(corners.end(), {x, y, z});
  }
  return corners;
}

class UrdfBuilder {
 public:
  UrdfBuilder(const support::UrdfFile& file, const ModelSettings& settings)
      : file_(file),
        links_(file.description.links),
        settings_(settings),
        spec_(settings.scene.empty() ? Owned<mjSpec>(mj_makeSpec())
                                     : parse_mjcf(read_text_file(settings.scene), settings.scene)) {
    spec_->compiler.balanceinertia = true;  // many files have moments that no solid has
    for (std::size_t i = 0; i < links_.size(); ++i) add_body(links_[i], file.physics[i]);
    if (settings.self_collision) exclude_the_base_from_what_it_carries();
  }

  Model build() {
    Model model{{file_.description, file_.warnings}};
    if (!without_contact_.empty()) {
      model.warnings.push_back(settings_.path + ": nothing will touch " +
                               support::name_list(without_contact_, 3) +
                               ": a collision mesh must be an STL or OBJ file of up to 64 MiB");
    }
    const std::string scene = settings_.scene.empty() ? "" : " in " + settings_.scene;
    model.physics = compile(*spec_, settings_.path + scene, model.warnings);
    for (Link& link : model.description.links) {
      link.inertia = inertia_of(*model.physics, id_in(model, mjOBJ_BODY, link.name));
      if (link.joint != no_index) model.add_axis(id_in(model, mjOBJ_JOINT, link.joint_name), link);
    }
    return model;
  }

 private:
  static int id_in(const Model& model, mjtObj kind, const std::string& name) {
    return mj_name2id(model.physics.get(), kind, in_robot(name).c_str());
  }

  void add_body(const Link& link, const support::LinkPhysics& physics) {
    mjsBody* parent =
        link.parent == no_index ? mjs_findBody(spec_.get(), "world") : bodies_[link.parent];
    mjsBody& body = *bodies_.emplace_back(mjs_addBody(parent, nullptr));
    mjs_setName(body.element, in_robot(link.name).c_str());
    set_pose(body, link.origin);
    set_inertia(body, link);
    if (link.joint != no_index) add_joint(body, link, physics);
    for (const Shape& shape : physics.collisions) add_geom(body, shape);
    without_contact_.insert(without_contact_.end(), physics.missing_meshes.begin(),
                            physics.missing_meshes.end());
  }

  void add_joint(mjsBody& body, const Link& link, const support::LinkPhysics& physics) {
    mjsJoint& joint = *mjs_addJoint(&body, nullptr);
    mjs_setName(joint.element, in_robot(link.joint_name).c_str());
    joint.type = link.joint_type == JointType::prismatic ? mjJNT_SLIDE : mjJNT_HINGE;
    assign(joint.axis, link.axis);
    joint.damping[0] = physics.damping;
    joint.frictionloss = physics.friction;
    harden(joint.solref_friction, joint.solimp_friction);

    const std::string& leader = file_.description.joints[link.joint].name;
    if (leader == link.joint_name) return;
    mjsEquality& mimic = *mjs_addEquality(spec_.get(), nullptr);
    mimic.type = mjEQ_JOINT;
    mimic.objtype = mjOBJ_JOINT;
    mjs_setString(mimic.name1, in_robot(link.joint_name).c_str());
    mjs_setString(mimic.name2, in_robot(leader).c_str());
    std::ranges::copy(std::array{link.offset, link.multiplier, 0.0, 0.0, 0.0}, mimic.data);
    harden(mimic.solref, mimic.solimp);
  }

  /// MuJoCo's constraints are soft by default, so friction would creep and a mimic would lag.
  void harden(mjtNum* reference, mjtNum* impedance) const {
    reference[0] = 2 * settings_.period_s;
    impedance[0] = impedance[1] = mjMAXIMP;
  }

  void add_geom(mjsBody& body, const Shape& shape) {
    const std::string mesh = shape.kind == Shape::Kind::mesh ? add_mesh(shape) : "";
    const bool is_flat = std::min({shape.size.x, shape.size.y, shape.size.z}) <= 0;
    if (shape.kind == Shape::Kind::mesh ? mesh.empty() : is_flat) return;
    mjsGeom& geom = *mjs_addGeom(&body, nullptr);
    set_pose(geom, shape.origin);
    geom.contype = 1;
    geom.conaffinity = settings_.self_collision ? 1 : 0;
    const Vector half{shape.size.x / 2, shape.size.y / 2, shape.size.z / 2};
    switch (shape.kind) {
      case Shape::Kind::box:
        geom.type = mjGEOM_BOX;
        assign(geom.size, half);
        break;
      case Shape::Kind::cylinder:
        geom.type = mjGEOM_CYLINDER;
        assign(geom.size, {half.x, half.z, 0});
        break;
      case Shape::Kind::sphere:
        geom.type = mjGEOM_SPHERE;
        assign(geom.size, {half.x, 0, 0});
        break;
      case Shape::Kind::mesh:
        geom.type = mjGEOM_MESH;
        mjs_setString(geom.meshname, mesh.c_str());
        break;
    }
  }

  /// Gives its name, or none if MuJoCo cannot read it.
  std::string add_mesh(const Shape& shape) {
    std::string kind = std::filesystem::path(shape.mesh_path).extension();
    for (char& letter : kind) letter = static_cast<char>(std::tolower(letter));
    if ((kind != ".stl" && kind != ".obj") ||
        std::filesystem::file_size(shape.mesh_path) > max_mesh_bytes) {
      without_contact_.push_back(shape.mesh_path);
      return "";
    }
    mjsMesh& mesh = *mjs_addMesh(spec_.get(), nullptr);
    std::string name = in_robot(std::to_string(++mesh_count_) + ":" + shape.mesh_path);
    mjs_setName(mesh.element, name.c_str());
    assign(mesh.scale, shape.size);
    mesh.inertia = mjMESH_INERTIA_CONVEX;  // not used, and this kind forgives holes
    const auto corners =
        kind == ".stl" ? corners_in_text_stl(shape.mesh_path) : std::vector<float>{};
    if (corners.empty()) {
      mjs_setString(mesh.file, shape.mesh_path.c_str());
    } else {
      mjs_setFloat(mesh.uservert, corners.data(), static_cast<int>(corners.size()));
    }
    return name;
  }

  /// MuJoCo lets a body pass through its parent, unless that is fixed to the world.
  void exclude_the_base_from_what_it_carries() {
    std::vector<int> joints_above;
    joints_above.reserve(links_.size());
    for (const Link& link : links_) {
      joints_above.push_back((link.parent == no_index ? 0 : joints_above[link.parent]) +
                             (link.joint == no_index ? 0 : 1));
    }
    for (std::size_t base = 0; base < links_.size(); ++base) {
      if (joints_above[base] != 0 || file_.physics[base].collisions.empty()) continue;
      for (std::size_t carried = 0; carried < links_.size(); ++carried) {
        if (joints_above[carried] != 1) continue;
        const mjsExclude& pair = *mjs_addExclude(spec_.get());
        mjs_setString(pair.bodyname1, in_robot(links_[base].name).c_str());
        mjs_setString(pair.bodyname2, in_robot(links_[carried].name).c_str());
      }
    }
  }

  const support::UrdfFile& file_;
  const std::vector<Link>& links_;
  const ModelSettings& settings_;
  Owned<mjSpec> spec_;
  std::vector<mjsBody*> bodies_;  // by link
  std::vector<std::string> without_contact_;
  int mesh_count_ = 0;
};

}  // namespace

Model model_from_urdf(const ModelSettings& settings) {
  const support::UrdfFile file = support::read_urdf_links(settings.path, settings.options);
  const auto has_mass = [](const Link& link) { return link.inertia.mass_kg > 0; };
  if (std::ranges::none_of(file.description.links, has_mass)) {
    throw std::runtime_error(settings.path + ": no link has a mass; give each an <inertial>, " +
                             "or use the plugin sim_arm, which needs none");
  }
  return UrdfBuilder(file, settings).build();
}

}  // namespace tactus::physics
