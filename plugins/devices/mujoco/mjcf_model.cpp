// Describes the robot in a model that MuJoCo has compiled from its own format.
#include <tactus/links.hpp>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <map>
#include <set>

#include "model.hpp"

namespace tactus::physics {
namespace {

constexpr int visible_groups = 3;  // MuJoCo's viewer hides the others

Pose inverse_of(const Pose& pose) {
  const Quaternion back = geometry::inverse(pose.orientation);
  return {back, geometry::rotated(back, geometry::scaled(pose.position, -1))};
}

Pose shifted(const Pose& pose, const Vector& by) {
  return geometry::composed(pose, {identity_pose.orientation, by});
}

/// What a range allows in both directions.
double reach_of(const mjtNum* ranges, int item) {
  return std::max(std::min(-row(ranges, item, 2)[0], row(ranges, item, 2)[1]), 0.0);
}

class MjcfDescriber {
 public:
  MjcfDescriber(Model& model, const mjSpec& spec, const std::string& path)
      : model_(model), robot_(model.description), m_(*model.physics), path_(path) {
    robot_.model = robot_.device_name = mjs_getString(spec.modelname);
    mesh_folder_ =
        std::filesystem::absolute(path).parent_path() / mjs_getString(spec.compiler.meshdir);
    model.home_key = mj_name2id(&m_, mjOBJ_KEY, "home");
  }

  void describe() {
    choose_trees();
    find_mimics();
    for (int id = 0; id < m_.njnt; ++id) {
      if (is_robot(m_.jnt_bodyid[id]) && !mimics_.contains(id)) add_joint(id);
    }
    if (robot_.joints.empty() || robot_.joints.size() > max_joints) {
      fail("found " + std::to_string(robot_.joints.size()) + " hinge and slide joints on a fixed " +
           "base, expected 1 to " + std::to_string(max_joints));
    }
    for (int body = 0; body < m_.nbody; ++body) {
      if (body == 0 || is_robot(body)) add_body(body);
    }
    for (int site = 0; site < m_.nsite; ++site) add_site(site);
  }

 private:
  [[noreturn]] void fail(const std::string& problem) const {
    throw std::runtime_error(path_ + ": " + problem);
  }

  bool is_robot(int body) const { return trees_.contains(m_.body_rootid[body]); }

  bool is_actuated(int actuator, int joint) const {
    return m_.actuator_trntype[actuator] == mjTRN_JOINT &&
           row(m_.actuator_trnid, actuator, 2)[0] == joint;
  }

  /// The robot is every tree of bodies with an actuated joint or, with none, every tree that has
  /// joints and is fixed to the world. The rest is its scene.
  void choose_trees() {
    std::set<int> jointed;
    std::set<int> loose;
    for (int id = 0; id < m_.njnt; ++id) {
      const int tree = m_.body_rootid[m_.jnt_bodyid[id]];
      const bool has_one_axis = m_.jnt_type[id] == mjJNT_HINGE || m_.jnt_type[id] == mjJNT_SLIDE;
      (has_one_axis ? jointed : loose).insert(tree);
      for (int actuator = 0; actuator < m_.nactuator; ++actuator) {
        if (is_actuated(actuator, id)) trees_.insert(tree);
      }
    }
    for (const int tree : loose) {
      if (trees_.contains(tree)) {
        fail("the robot '" + name_or_number(mjOBJ_BODY, tree, "body_") +
             "' has a free or ball joint, and only hinge and slide joints can be driven");
      }
      jointed.erase(tree);
    }
    if (trees_.empty()) trees_ = jointed;
  }

  void find_mimics() {
    for (int id = 0; id < m_.neq; ++id) {
      if (!m_.eq_active0[id]) continue;
      const int first = m_.eq_obj1id[id];
      const int second = m_.eq_obj2id[id];
      const mjtNum* terms = row(m_.eq_data, id, mjNEQDATA);
      if (m_.eq_type[id] == mjEQ_JOINT && second >= 0 && is_robot(m_.jnt_bodyid[first]) &&
          is_robot(m_.jnt_bodyid[second]) && terms[2] == 0 && terms[3] == 0 && terms[4] == 0) {
        mimics_[first] = id;
      } else {
        model_.warnings.push_back(path_ + ": the equality '" +
                                  name_or_number(mjOBJ_EQUALITY, id, "") +
                                  "' is no linear coupling of two joints; if it binds the robot, "
                                  "its motors will fight it");
      }
    }
  }

  std::string name_or_number(mjtObj kind, int id, const std::string& prefix) const {
    const std::string name = name_of(m_, kind, id);
    return name.empty() ? prefix + std::to_string(id) : name;
  }

  std::string joint_name(int id) const { return name_or_number(mjOBJ_JOINT, id, "unnamed_joint_"); }

  JointType type_of_joint(int id) const {
    return m_.jnt_type[id] == mjJNT_SLIDE ? JointType::prismatic : JointType::revolute;
  }

  void add_joint(int id) {
    Joint& joint = robot_.joints.emplace_back(Joint{joint_name(id), type_of_joint(id)});
    if (m_.jnt_limited[id]) {
      joint.lower = row(m_.jnt_range, id, 2)[0];
      joint.upper = row(m_.jnt_range, id, 2)[1];
    }
    const mjtNum* start = model_.home_key < 0 ? m_.qpos0 : row(m_.key_qpos, model_.home_key, m_.nq);
    joint.home = start[m_.jnt_qposadr[id]];
    joint.effort = effort_limit_of(id);
  }

  /// Zero if there is none.
  double effort_limit_of(int id) const {
    if (m_.jnt_actfrclimited[id]) return reach_of(m_.jnt_actfrcrange, id);
    if (m_.nu != m_.nactuator) return 0;  // some have several inputs, and another layout
    double effort = 0;
    for (int i = 0; i < m_.nactuator; ++i) {
      if (!is_actuated(i, id)) continue;
      const double gear = std::abs(row(m_.actuator_gear, i, 6)[0]);
      if (m_.actuator_forcelimited[i]) {
        effort += gear * reach_of(m_.actuator_forcerange, i);
      } else if (m_.actuator_ctrllimited[i] && m_.actuator_biastype[i] == mjBIAS_NONE) {
        const double gain = std::abs(row(m_.actuator_gainprm, i, mjNGAIN)[0]);
        effort += gear * gain * reach_of(m_.actuator_ctrlrange, i);
      }
    }
    return effort;
  }

  std::int32_t add_link(Link link) {
    if (robot_.links.size() == max_links)
      fail("the robot has over " + std::to_string(max_links) + " bodies and named sites");
    while (index_of(robot_.links, link.name)) link.name += "_";
    if (link.parent != no_index && link.joint_name.empty()) link.joint_name = link.name + "_fixed";
    robot_.links.push_back(std::move(link));
    return static_cast<std::int32_t>(robot_.links.size()) - 1;
  }

  /// MuJoCo measures each joint's displacement from its value in qpos0.
  void hang(Link& link, int id) const {
    link.joint_name = joint_name(id);
    link.joint_type = type_of_joint(id);
    link.axis = vector_at(m_.jnt_axis, id);
    for (std::size_t steps = 0; mimics_.contains(id); ++steps) {
      if (steps > mimics_.size()) fail("the joint '" + link.joint_name + "' is coupled in a loop");
      const mjtNum* terms = row(m_.eq_data, mimics_.at(id), mjNEQDATA);
      link.offset += link.multiplier * terms[0];
      link.multiplier *= terms[1];
      id = m_.eq_obj2id[mimics_.at(id)];
    }
    link.offset -= link.multiplier * m_.qpos0[m_.jnt_qposadr[id]];
    link.joint = static_cast<std::int32_t>(*index_of(robot_.joints, joint_name(id)));
  }

  /// A link has one joint, at its origin. Any other joint of a body gets a massless link.
  void add_body(int body) {
    Link link{name_or_number(mjOBJ_BODY, body, "body_"),
              body == 0 ? no_index : links_.at(m_.body_parentid[body])};
    link.origin = pose_at(m_.body_pos, m_.body_quat, body);
    const int end = m_.body_jntadr[body] + m_.body_jntnum[body];
    for (int id = m_.body_jntadr[body]; id < end; ++id) {
      const Vector anchor = vector_at(m_.jnt_pos, id);
      Link moving = link;
      hang(moving, id);
      model_.add_axis(id, moving);
      if (id + 1 == end && geometry::dot(anchor, anchor) == 0) {
        link = moving;
        break;
      }
      moving.name = moving.joint_name + "_link";
      moving.origin = shifted(link.origin, anchor);
      link.parent = add_link(moving);
      link.origin = shifted(identity_pose, geometry::scaled(anchor, -1));
    }
    link.inertia = inertia_of(m_, body);
    for (int i = 0; i < m_.body_geomnum[body]; ++i) add_shapes(link, m_.body_geomadr[body] + i);
    links_[body] = add_link(link);
  }

  /// Sites mark tool frames, so a named one can be a tip.
  void add_site(int site) {
    const std::string name = name_of(m_, mjOBJ_SITE, site);
    if (name.empty() || !is_robot(m_.site_bodyid[site])) return;
    add_link({name, links_.at(m_.site_bodyid[site]), "", pose_at(m_.site_pos, m_.site_quat, site)});
  }

  void add_shapes(Link& link, int geom) const {
    if (m_.geom_group[geom] >= visible_groups) return;
    const Pose pose = pose_at(m_.geom_pos, m_.geom_quat, geom);
    const Vector size = geometry::scaled(vector_at(m_.geom_size, geom), 2);
    const int material = m_.geom_matid[geom];
    const float* rgba = material < 0 ? row(m_.geom_rgba, geom, 4) : row(m_.mat_rgba, material, 4);
    const auto add = [&](Shape::Kind kind, const Pose& origin, const Vector& extent,
                         const std::string& mesh = "") {
      link.shapes.push_back({kind, origin, extent, mesh, {rgba[0], rgba[1], rgba[2], rgba[3]}});
    };
    const Vector ball{size.x, size.x, size.x};
    const Vector tube{size.x, size.x, size.y};
    switch (m_.geom_type[geom]) {
      case mjGEOM_BOX: return add(Shape::Kind::box, pose, size);
      case mjGEOM_SPHERE: return add(Shape::Kind::sphere, pose, ball);
      case mjGEOM_ELLIPSOID: return add(Shape::Kind::sphere, pose, size);
      case mjGEOM_CYLINDER: return add(Shape::Kind::cylinder, pose, tube);
      case mjGEOM_CAPSULE:
        add(Shape::Kind::sphere, shifted(pose, {0, 0, size.y / 2}), ball);
        add(Shape::Kind::sphere, shifted(pose, {0, 0, -size.y / 2}), ball);
        return add(Shape::Kind::cylinder, pose, tube);
      case mjGEOM_MESH: {
        const int mesh = m_.geom_dataid[geom];
        if (m_.mesh_pathadr[mesh] < 0) return;
        std::error_code missing;
        const auto file =
            std::filesystem::canonical(mesh_folder_ / (m_.paths + m_.mesh_pathadr[mesh]), missing);
        // MuJoCo has centred the file's mesh, and moved the geom to make up for that.
        const Pose centred = pose_at(m_.mesh_pos, m_.mesh_quat, mesh);
        if (!missing) {
          add(Shape::Kind::mesh, geometry::composed(pose, inverse_of(centred)),
              vector_at(m_.mesh_scale, mesh), file);
        }
        return;
      }
      default: return;
    }
  }

  Model& model_;
  Description& robot_;
  const mjModel& m_;
  const std::string& path_;
  std::filesystem::path mesh_folder_;
  std::set<int> trees_;                // the robot's, by their top bodies
  std::map<int, int> mimics_;          // from a joint to the equality that makes it follow
  std::map<int, std::int32_t> links_;  // by body
};

}  // namespace

Model model_from_mjcf(const std::string& text, const ModelSettings& settings) {
  Model model;
  const Owned<mjSpec> spec = parse_mjcf(text, settings.path);
  model.physics = compile(*spec, settings.path, model.warnings);
  MjcfDescriber(model, *spec, settings.path).describe();
  support::override_joints(model.description.joints, settings.options, settings.path);
  for (const Joint& joint : model.description.joints) {
    if (joint.lower < joint.upper) continue;
    throw std::runtime_error(settings.path + ": joint '" + joint.name +
                             "' needs lower below upper");
  }
  return model;
}

}  // namespace tactus::physics
