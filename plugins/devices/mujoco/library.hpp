// MuJoCo's objects with owners, and its errors without the end of the process.
#pragma once

#include <tactus/description.hpp>

#include <array>
#include <csetjmp>
#include <memory>
#include <stdexcept>
#include <string>

#include <mujoco/mujoco.h>

namespace tactus::physics {

struct Deleter {
  void operator()(mjSpec* spec) const { mj_deleteSpec(spec); }
  void operator()(mjModel* model) const { mj_deleteModel(model); }
  void operator()(mjData* data) const { mj_deleteData(data); }
};
template <typename Object>
using Owned = std::unique_ptr<Object, Deleter>;

/// Left to itself, MuJoCo prints its messages, and exits after an error.
class Guard {
 public:
  /// Once, before any other use of MuJoCo.
  static void install();

  /// False if MuJoCo gave up. It is then left by a jump, so `calls` must own nothing.
  template <typename Calls>
  bool attempt(Calls calls) noexcept {
    enter();
    if (setjmp(exit_) != 0) return false;
    calls();
    leave();
    return true;
  }

  template <typename Calls>
  void must(Calls calls) {
    if (!attempt(calls)) throw std::runtime_error(std::string("MuJoCo says: ") + error());
  }

  const char* error() const noexcept { return error_.data(); }

 private:
  static void handle(const mjLogMessage* message);
  void enter() noexcept;
  static void leave() noexcept;

  std::jmp_buf exit_{};
  std::array<char, 160> error_{};
};

// These throw std::runtime_error.
/// `text` stands for the file at `path`, from which other files are found.
Owned<mjSpec> parse_mjcf(const std::string& text, const std::string& path);
Owned<mjModel> compile(mjSpec& spec, const std::string& path, std::vector<std::string>& warnings);
Owned<mjData> make_data(const mjModel& model);

/// Empty if it has none.
std::string name_of(const mjModel& model, mjtObj kind, int id);

/// MuJoCo keeps each attribute of all items in one array, with `width` numbers an item.
template <typename Number>
Number* row(Number* numbers, int item, std::ptrdiff_t width) {
  return numbers + item * width;
}

inline Vector vector_at(const mjtNum* numbers, int item) {
  const mjtNum* v = row(numbers, item, 3);
  return {v[0], v[1], v[2]};
}

inline Pose pose_at(const mjtNum* positions, const mjtNum* quaternions, int item) {
  const mjtNum* q = row(quaternions, item, 4);
  return {{q[0], q[1], q[2], q[3]}, vector_at(positions, item)};
}

/// In the body's frame.
Inertia inertia_of(const mjModel& model, int body);

}  // namespace tactus::physics
