#include "library.hpp"

#include <tactus/device.hpp>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <utility>

#include <tactus/support/inertia.hpp>

namespace tactus::physics {
namespace {

thread_local Guard* active_guard = nullptr;

std::string on_one_line(std::string text) {
  text.erase(text.find_last_not_of(" \n") + 1);
  for (std::size_t at = 0; (at = text.find('\n', at)) != text.npos;) text.replace(at, 1, "; ");
  return text;
}

}  // namespace

void Guard::install() { mju_setLogHandler(handle); }

// Warnings need no handling: the compiler keeps its own, and a step counts them in mjData.
void Guard::handle(const mjLogMessage* message) {
  if (message->level != mjLOG_ERROR) return;
  Guard* guard = std::exchange(active_guard, nullptr);
  if (guard == nullptr) {  // and MuJoCo cannot go on
    std::fprintf(stderr, "MuJoCo failed: %s\n", message->subject);
    std::abort();
  }
  const std::string_view text = message->subject;
  detail::copy_text(text.substr(0, text.find('\n')), guard->error_.data(), guard->error_.size());
  std::longjmp(guard->exit_, 1);
}

void Guard::enter() noexcept { active_guard = this; }
void Guard::leave() noexcept { active_guard = nullptr; }

Owned<mjSpec> parse_mjcf(const std::string& text, const std::string& path) {
  const std::string absolute = std::filesystem::absolute(path).lexically_normal();
  mjVFS files{};
  mj_defaultVFS(&files);
  mj_addBufferVFS(&files, absolute.c_str(), text.data(), static_cast<int>(text.size()));
  std::array<char, 600> error{};
  Owned<mjSpec> spec(mj_parseXML(absolute.c_str(), &files, error.data(), error.size()));
  mj_deleteVFS(&files);
  if (!spec) throw std::runtime_error(path + ": " + on_one_line(error.data()));
  return spec;
}

Owned<mjModel> compile(mjSpec& spec, const std::string& path, std::vector<std::string>& warnings) {
  spec.compiler.usethread = false;
  spec.compiler.fusestatic = false;  // each link stays a body
  Owned<mjModel> model(mj_compile(&spec, nullptr));
  if (!model) throw std::runtime_error(path + ": " + on_one_line(mjs_getError(&spec)));
  for (int i = 0; i < mjs_numWarnings(&spec); ++i) {
    warnings.push_back(path + ": " + on_one_line(mjs_getWarning(&spec, i)));
  }
  return model;
}

Owned<mjData> make_data(const mjModel& model) {
  mjData* data = nullptr;
  Guard().must([&] { data = mj_makeData(&model); });
  if (data == nullptr) throw std::runtime_error("there is not enough memory for the model");
  return Owned<mjData>(data);
}

std::string name_of(const mjModel& model, mjtObj kind, int id) {
  const char* name = mj_id2name(&model, kind, id);
  return name != nullptr ? name : "";
}

Inertia inertia_of(const mjModel& model, int body) {
  const Vector moments = vector_at(model.body_inertia, body);
  return support::moved({model.body_mass[body], {}, moments.x, 0, 0, moments.y, 0, moments.z},
                        pose_at(model.body_ipos, model.body_iquat, body));
}

}  // namespace tactus::physics
