#include "note.hpp"

#include <charconv>
#include <iomanip>
#include <sstream>
#include <type_traits>

namespace tactus::remote {
namespace {

// Each lists its part's members once, for writing and for reading.
void members(auto& visit, Vector& v) { visit(v.x, v.y, v.z); }
void members(auto& visit, Quaternion& q) { visit(q.w, q.x, q.y, q.z); }
void members(auto& visit, Pose& pose) { visit(pose.orientation, pose.position); }
void members(auto& visit, Inertia& of) {
  visit(of.mass_kg, of.centre, of.ixx, of.ixy, of.ixz, of.iyy, of.iyz, of.izz);
}
void members(auto& visit, Joint& joint) {
  visit(joint.name, joint.type, joint.base_axis, joint.lower, joint.upper, joint.home,
        joint.velocity, joint.acceleration, joint.jerk, joint.effort, joint.reduced_velocity,
        joint.reduced_acceleration, joint.reduced_jerk);
}
void members(auto& visit, Chain& chain) {
  visit(chain.name, chain.joints, chain.axes, chain.offsets, chain.flange, chain.flange_name,
        chain.link_names, chain.inertias);
}
void members(auto& visit, Signal& signal) {
  visit(signal.name, signal.meaning, signal.unit, signal.length, signal.writable);
}
void members(auto& visit, Profile& profile) {
  Description& robot = profile.description;
  visit(robot.device_name, robot.manufacturer, robot.model, robot.serial_number, robot.origin,
        robot.joints, robot.chains, robot.signals, profile.offers_position, profile.offers_velocity,
        profile.offers_homing);
}

template <typename Part>
concept Numeric = std::is_arithmetic_v<Part> || std::is_enum_v<Part>;

struct Writer {
  std::ostringstream text;

  void operator()(auto&... parts) { (put(parts), ...); }
  void put(std::string& words) { text << std::quoted(words) << ' '; }

  template <typename Item>
  void put(std::vector<Item>& items) {
    text << items.size() << ' ';
    for (Item& item : items) put(item);
  }

  template <typename Part>
  void put(Part& part) {
    if constexpr (Numeric<Part>) {
      std::array<char, 32> digits{};  // the fewest that give the same number back
      std::to_chars(digits.data(), digits.data() + digits.size(), static_cast<double>(part));
      text << digits.data() << ' ';
    } else {
      members(*this, part);
    }
  }
};

struct Reader {
  std::istringstream text;

  void operator()(auto&... parts) { (take(parts), ...); }
  void take(std::string& words) { text >> std::quoted(words); }

  template <typename Item>
  void take(std::vector<Item>& items) {
    std::size_t count = 0;
    for (text >> count; text && items.size() < count;) take(items.emplace_back());
  }

  template <typename Part>
  void take(Part& part) {
    if constexpr (Numeric<Part>) {
      std::string digits;
      text >> digits;
      double number = 0;
      std::from_chars(digits.data(), digits.data() + digits.size(), number);
      part = static_cast<Part>(number);
    } else {
      members(*this, part);
    }
  }
};

}  // namespace

std::string note_of(Profile profile) {
  Writer writer;
  writer(profile);
  return writer.text.str();
}

std::optional<Profile> profile_in(const std::string& note) {
  Reader reader{std::istringstream(note)};
  Profile profile;
  reader(profile);
  if (!reader.text || profile.description.joints.empty()) return std::nullopt;
  return profile;
}

}  // namespace tactus::remote
