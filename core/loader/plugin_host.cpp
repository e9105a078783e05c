#include "core/loader/plugin_host.hpp"

#include <tactus/detail/marshal.hpp>

#include "core/fields/field_check.hpp"
#include "core/loader/catalog.hpp"
#include "core/text/text.hpp"

namespace tactus::core {
namespace {

PluginHost& self(void* context) { return *static_cast<PluginHost*>(context); }

Value value_from(const tactus_value* value) {
  return value != nullptr ? tidy(detail::from_c(*value)) : Value();
}

Result result_from(std::uint32_t outcome, const char* reason, const tactus_value* value) {
  if (outcome == TACTUS_DONE) return {.value = value_from(value)};
  const std::string why = tidy_text(detail::from_c(reason));
  return outcome == TACTUS_REFUSED ? Result{Outcome::refused, Cause::invalid_argument, why}
                                   : Result{Outcome::aborted, Cause::failed, why};
}

void copy_limits(const Joint& from, tactus_joint& to) {
  to.lower = from.lower;
  to.upper = from.upper;
  to.velocity = from.velocity;
  to.acceleration = from.acceleration;
  to.tolerance = from.tolerance;
  if (TACTUS_HAS(tactus_joint, &to, jerk)) to.jerk = from.jerk;
}

}  // namespace

std::string tidy_text(std::string_view text) { return repair_utf8(text.substr(0, max_text_bytes)); }

std::string tidy_note(std::string_view text) {
  constexpr std::size_t max_note_bytes = 1 << 20;
  return repair_utf8(text.substr(0, max_note_bytes));
}

Value tidy(const Value& value) {
  if (value.kind() == Value::Kind::text) return tidy_text(value.text());
  if (value.items().empty()) return value;
  Value record = Value::record();
  std::vector<Value> items;
  for (std::size_t i = 0; i < std::min(value.items().size(), max_list_items); ++i) {
    if (value.kind() == Value::Kind::list) {
      items.push_back(tidy(value.items()[i]));
    } else {
      record.set(tidy_text(value.names()[i]), tidy(value.items()[i]));
    }
  }
  return items.empty() ? record : Value::list(std::move(items));
}

PluginHost::PluginHost(std::string robot_name, std::int64_t period_ns, std::string note)
    : name_(std::move(robot_name)),
      program_directory_(program_directory()),
      note_(std::move(note)),
      table_{.struct_size = sizeof table_,
             .context = this,
             .robot_name = name_.c_str(),
             .program_directory = program_directory_.c_str(),
             .period_ns = period_ns,
             .note = note_.c_str()} {
  table_.log = [](void* context, std::uint32_t level, const char* text) noexcept {
    self(context).log(static_cast<LogLevel>(std::min<std::uint32_t>(level, TACTUS_LOG_ERROR)),
                      tidy_text(detail::from_c(text)));
  };
  table_.publish_signal = [](void* context, std::uint32_t index, const double* values,
                             std::uint32_t count) noexcept {
    self(context).store_signal(index, {values, count});
  };
  table_.publish_parameter = [](void* context, std::uint32_t index,
                                const tactus_value* value) noexcept {
    self(context).publish_parameter(index, value_from(value));
  };
  table_.emit_event = [](void* context, std::uint32_t index, const tactus_value* data) noexcept {
    self(context).emit_event(index, data != nullptr ? value_from(data) : Value::record());
  };
  table_.answer = [](void* context, std::uint64_t id, std::uint32_t outcome, const char* reason,
                     const tactus_value* result) noexcept {
    self(context).answer(id, result_from(outcome, reason, result));
  };
  table_.objection = [](void* context, std::uint64_t id) noexcept {
    return self(context).objection(id);
  };
  table_.leave_note = [](void* context, const char* text) noexcept {
    self(context).leave_note(tidy_note(detail::from_c(text)));
  };
  table_.joint_limits = [](void* context, std::uint32_t index, tactus_joint* joint) noexcept {
    const std::vector<Joint>& joints = self(context).limited_joints_;
    if (index < joints.size()) copy_limits(joints[index], *joint);
  };
}

}  // namespace tactus::core
