// Usage: print_urdf FILE [POSITION...]
// Prints what the reader and <tactus/links.hpp> make of it, as rows of "KIND<tab>NAME<tab>NUMBERS".
#include <tactus/links.hpp>
#include <tactus/support/urdf.hpp>

#include <cstdio>
#include <cstdlib>
#include <exception>

namespace {

using namespace tactus;

void print(const char* kind, const std::string& name, const std::vector<double>& numbers) {
  std::printf("%s\t%s\t", kind, name.c_str());
  for (const double number : numbers) std::printf("%.17g ", number);
  std::printf("\n");
}

void print_links(const Description& robot, const std::vector<double>& position) {
  LinkTree tree(robot);
  const std::vector<Pose>& poses = tree.poses(position.data());
  for (std::size_t i = 0; i < poses.size(); ++i) {
    const auto& [q, p] = poses[i];
    print("link", robot.links[i].name, {p.x, p.y, p.z, q.x, q.y, q.z, q.w});
    for (const Shape& shape : robot.links[i].shapes) {
      print("shape", shape.mesh_path.empty() ? robot.links[i].name : shape.mesh_path,
            {shape.size.x, shape.size.y, shape.size.z, shape.origin.position.z, shape.colour.blue});
    }
  }
  std::vector<double> effort(position.size());
  tree.gravity_effort(position.data(), effort.data());
  for (std::size_t i = 0; i < effort.size(); ++i)
    print("gravity", robot.joints[i].name, {effort[i]});
}

void print_chain(const Chain& chain) {
  print("chain", chain.name, {chain.joints.begin(), chain.joints.end()});
  for (std::size_t i = 0; i < chain.inertias.size(); ++i) {
    const Inertia& of = chain.inertias[i];
    print("inertia", chain.link_names[i],
          {of.mass_kg, of.centre.x, of.centre.y, of.centre.z, of.ixx, of.ixy, of.ixz, of.iyy,
           of.iyz, of.izz});
  }
}

}  // namespace

int main(int count, char** words) try {
  const support::ModelFile file = support::read_urdf(count > 1 ? words[1] : "");
  const Description& robot = file.description;
  std::vector<double> position(robot.joints.size());
  for (int i = 2; i < count; ++i) position.at(i - 2) = std::strtod(words[i], nullptr);
  print("robot", robot.model, {});
  print("text", robot.urdf.substr(0, robot.urdf.find('\n')), {});
  for (const std::string& warning : file.warnings) print("warning", warning, {});
  for (const Joint& joint : robot.joints) {
    print("joint", joint.name,
          {joint.lower, joint.upper, joint.velocity, joint.acceleration, joint.effort});
  }
  for (const Chain& chain : robot.chains) print_chain(chain);
  print_links(robot, position);
} catch (const std::exception& error) {
  std::printf("error\t%s\t\n", error.what());
  return 2;
}
