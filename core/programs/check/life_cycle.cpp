#include "core/programs/check/life_cycle.hpp"

#include <tactus/detail/device_adapter.hpp>
#include <tactus/rt/thread_setup.hpp>

#include <optional>
#include <stdexcept>

#include "core/config/config.hpp"
#include "core/config/secret_sources.hpp"
#include "core/loader/catalog.hpp"
#include "core/loader/local_device.hpp"
#include "core/programs/check/controller_trial.hpp"
#include "core/programs/check/exercise.hpp"
#include "core/programs/check/stand_in_host.hpp"

namespace tactus::check {
namespace {

bool is_secret_source(std::string value) {
  std::erase(value, ' ');
  return value.starts_with("{file=") || value.starts_with("{env=");
}

/// Values are TOML, except that a text needs no quotes.
Value settings_from(const std::vector<std::string>& given, const std::vector<Field>& fields) {
  std::string toml;
  for (const std::string& setting : given) {
    const std::size_t equals = setting.find('=');
    if (equals == std::string::npos) {
      throw core::ConfigError("--set: found " + core::quote(setting) + ", expected KEY=VALUE");
    }
    const std::string key = setting.substr(0, equals);
    const std::string value = setting.substr(equals + 1);
    const auto index = index_of(fields, key);
    const bool is_text = index && (fields[*index].type == Field::Type::text ||
                                   fields[*index].type == Field::Type::path);
    const bool needs_quotes = is_text && !value.starts_with('"') &&
                              !(fields[*index].is_secret && is_secret_source(value));
    toml += key + " = " + (needs_quotes ? core::quote(value, std::string::npos) : value) + '\n';
  }
  const core::Document document(toml, "--set");
  return document.checked("", fields,
                          core::with_secrets_fetched(document, "", fields, document.root()));
}

class LifeCycle {
 public:
  LifeCycle(const Options& options, Report& report) : options_(options), report_(report) {}

  void run() {
    if (!attempt("load", [this] { return load_plugin(); })) return;
    if (!options_.config.empty() && !plugin_.controller)
      throw core::ConfigError("--config is for a controller: give a device's settings with --set");
    if (plugin_.device) {
      run_device();
    } else if (plugin_.controller) {
      run_controller();
    } else {
      Report::note("load", "this is a frontend, so only its version and settings were checked");
      report_.leave_unchecked("all that the frontend does, since it was not started");
    }
  }

 private:
  void run_controller() {
    std::vector<Field> fields = plugin_.info.settings;
    fields.push_back(Field::text("robot", "").optional());
    ControllerTrial trial(options_, plugin_, settings_from(options_.settings, fields), report_);
    if (!attempt("create", [&] { return trial.create(); })) return;
    trial.exercise();
    attempt("destroy", [&] { return trial.destroy(); });
  }

  void run_device() {
    settings_ = settings_from(options_.settings, plugin_.info.settings);
    if (!attempt("create", [this] { return create_and_describe(); })) return;
    if (!report_.interrupted && attempt("start", [this] { return start(); })) {
      exercise(*device_, host_, options_, report_);
      attempt("stop", [this] { return stop(); });
    }
    attempt("destroy", [this] { return destroy(); });
    for (const std::string& misuse : host_.misuses()) report_.fail("host", misuse);
  }

  /// The step gives what there is to say of its success, or throws.
  template <typename Step>
  bool attempt(const char* name, Step step) {
    report_.begin(name, options_.timeout_s);
    try {
      const std::string summary = step();
      Report::pass(report_.step(), summary);
      return true;
    } catch (...) {
      report_.fail(report_.step(), detail::current_exception_text());
      return false;
    }
  }

  std::string load_plugin() {
    plugin_ = core::Plugin::load(options_.path);
    core::refuse_reserved_settings(plugin_);
    rt::allocate_thread_locals();  // as the loop does
    return plugin_.info.name + ": " + plugin_.info.summary;
  }

  std::string create_and_describe() {
    // LocalDevice makes both calls in one go; this marks the moment between them.
    static LifeCycle* self = nullptr;
    self = this;
    tactus_device_plugin table = *plugin_.device;
    table.describe = [](void* device, const tactus_describer* describer, tactus_error* error) {
      Report::pass("create");
      self->report_.begin("describe", self->options_.timeout_s);
      return self->plugin_.device->describe(device, describer, error);
    };
    device_.emplace(table, host_, settings_);
    const Description& robot = device_->description();
    return fmt::format("{}; joints: {}", robot.simulated ? "simulated" : "real",
                       core::join(core::names_of(robot.joints)));
  }

  std::string start() {
    host_.expect(device_->description());
    device_->start();
    return "";
  }

  // An exception in the C++ wrapper's stop() comes out as a logged error.
  std::string stop() {
    host_.take_last_error();
    device_->stop();
    if (const auto error = host_.take_last_error()) throw std::runtime_error(*error);
    return "";
  }

  std::string destroy() {
    device_.reset();
    return "";
  }

  const Options& options_;
  Report& report_;
  core::Plugin plugin_;
  Value settings_;
  StandInHost host_;
  std::optional<core::LocalDevice> device_;
};

}  // namespace

void run_life_cycle(const Options& options, Report& report) { LifeCycle(options, report).run(); }

}  // namespace tactus::check
