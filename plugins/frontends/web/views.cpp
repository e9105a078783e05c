#include "views.hpp"

#include <nlohmann/json.hpp>
#include <tactus/support/json.hpp>

#include <algorithm>
#include <string_view>
#include <utility>
#include <vector>

#include "meshes.hpp"

namespace tactus::web::view {
namespace {

constexpr int api_version = 1;

std::string message(std::string_view type, Json json) {
  json["type"] = type;
  return dump(json);
}

Json frontends_json(const Engine& engine) {
  Json json = Json::array();
  for (const FrontendHealth& frontend : engine.frontend_health()) {
    Json& entry = json.emplace_back();
    entry["name"] = frontend.name;
    entry["healthy"] = frontend.trouble.empty();
    entry["trouble"] = frontend.trouble;
  }
  return json;
}

Json engine_json(const Engine& engine) {
  const EngineInfo& info = engine.info();
  Json json;
  json["api_version"] = api_version;
  json["version"] = info.version;
  json["rate_hz"] = info.rate_hz;
  json["started_at_ns"] = info.started_at_ns;
  json["unix_offset_ns"] = info.unix_offset_ns;
  json["frontends"] = frontends_json(engine);
  return json;
}

Json problem_json(const Problem& problem) {
  Json json;
  json["level"] = problem.level == LogLevel::error ? "error" : "warning";
  json["title"] = problem.title;
  json["reason"] = problem.reason;
  json["time_ns"] = problem.time_ns;
  return json;
}

Json index_json(std::int32_t index) { return index == no_index ? Json() : Json(index); }

std::string_view kind_name(Shape::Kind kind) {
  switch (kind) {
    case Shape::Kind::box: return "box";
    case Shape::Kind::cylinder: return "cylinder";
    case Shape::Kind::sphere: return "sphere";
    case Shape::Kind::mesh: return "mesh";
  }
  return "unknown";
}

Json shape_json(const Shape& shape, const std::vector<std::string_view>& meshes) {
  const auto [red, green, blue, alpha] = shape.colour;
  const std::vector<double> colour{red, green, blue, alpha};
  Json json;
  json["kind"] = kind_name(shape.kind);
  json["origin"] = shape.origin;
  json["size"] = shape.size;
  json["colour"] = colour == std::vector<double>(4) ? Json() : Json(colour);
  json["mesh"] = shape.kind == Shape::Kind::mesh
                     ? Json(std::ranges::find(meshes, shape.mesh_path) - meshes.begin())
                     : Json();
  return json;
}

Json link_json(const Link& link, const std::vector<std::string_view>& meshes) {
  Json json;
  json["name"] = link.name;
  json["parent"] = index_json(link.parent);
  json["origin"] = link.origin;
  json["joint"] = index_json(link.joint);
  json["joint_type"] = link.joint_type == JointType::revolute ? "revolute" : "prismatic";
  json["axis"] = link.axis;
  json["multiplier"] = link.multiplier;
  json["offset"] = link.offset;
  Json& shapes = json["shapes"] = Json::array();
  for (const Shape& shape : link.shapes) shapes.push_back(shape_json(shape, meshes));
  return json;
}

Json controllers_json(const Engine& engine, std::size_t robot) {
  Json json = Json::array();
  for (const ControllerInfo& controller : engine.controllers()) {
    if (controller.robot != robot) continue;
    Json& entry = json.emplace_back();
    entry["name"] = controller.name;
    entry["plugin"] = controller.plugin;
    entry["parameters"] = controller.parameters;
    Json& inputs = entry["inputs"] = Json::array();
    for (const std::size_t input : controller.inputs)
      inputs.push_back(engine.robots().at(input).name);
  }
  return json;
}

Json controller_parameters_json(const Engine& engine, std::size_t robot) {
  Json json = Json::object();
  for (std::size_t place = 0; place < engine.controllers().size(); ++place) {
    const ControllerInfo& controller = engine.controllers()[place];
    if (controller.robot != robot) continue;
    Json& values = json[controller.name] = Json::object();
    for (std::size_t i = 0; i < controller.parameters.size(); ++i)
      values[controller.parameters[i].name] = engine.controller_parameter(place, i);
  }
  return json;
}

Json description_json(const Engine& engine, std::size_t robot) {
  const Description& description = engine.robots().at(robot).description;
  Json json = description;
  json["controllers"] = controllers_json(engine, robot);
  const auto paths = mesh_paths(description);
  Json& meshes = json["meshes"] = Json::array();
  for (const std::string_view path : paths) meshes.push_back(mesh_name(path));
  Json& links = json["links"] = Json::array();
  for (const Link& link : description.links) links.push_back(link_json(link, paths));
  return json;
}

Json state_json(const Engine& engine, const RobotState& state) {
  Json json = state;
  json["controller"] =
      state.controller == no_index
          ? Json()
          : Json(engine.controllers().at(static_cast<std::size_t>(state.controller)).name);
  return json;
}

// All that changes about a robot.
Json status_json(const Engine& engine, std::size_t index) {
  const RobotInfo& robot = engine.robots().at(index);
  const Description& description = robot.description;
  const RobotState state = engine.state(index);
  Json json;
  json["name"] = robot.name;
  json["plugin"] = robot.plugin;
  json["state"] = state_json(engine, state);
  json["flags"] = flag_names(state.robot_state_flags);

  Json& problems = json["problems"] = Json::array();
  for (const Problem& problem : engine.problems(index)) problems.push_back(problem_json(problem));
  Json& signals = json["signals"] = Json::object();
  Json& ages = json["signal_ages_s"] = Json::object();
  for (std::size_t i = 0; i < description.signals.size(); ++i) {
    const auto age_s = engine.signal_age_s(index, i);  // first, so that it never flatters the value
    const auto values = engine.signal(index, i);
    signals[description.signals[i].name] = values ? Json(*values) : Json();
    ages[description.signals[i].name] = age_s ? Json(*age_s) : Json();
  }
  Json& parameters = json["parameters"] = Json::object();
  for (std::size_t i = 0; i < description.parameters.size(); ++i) {
    const Field& field = description.parameters[i];
    parameters[field.name] = field.is_secret ? Value() : engine.parameter(index, i);
  }
  json["controller_parameters"] = controller_parameters_json(engine, index);
  return json;
}

Json statuses_json(const Engine& engine) {
  Json json = Json::array();
  for (std::size_t i = 0; i < engine.robots().size(); ++i) json.push_back(status_json(engine, i));
  return json;
}

Json distribution_json(const Distribution& distribution) {
  Json json;
  json["count"] = distribution.count;
  json["p50"] = distribution.p50_us;
  json["p99"] = distribution.p99_us;
  json["p999"] = distribution.p999_us;
  json["max"] = distribution.max_us;
  return json;
}

Json statistics_json(const Statistics& statistics) {
  Json json;
  json["cycles"] = statistics.cycles;
  json["missed"] = statistics.missed;
  json["realtime"] = statistics.realtime;
  json["cpu_percent"] = statistics.cpu_percent;
  json["lateness_us"] = distribution_json(statistics.lateness);
  json["period_error_us"] = distribution_json(statistics.period_error);
  json["work_us"] = distribution_json(statistics.work);
  Json& buckets = json["lateness_us"]["buckets"] = Json::array();
  for (const auto& bucket : statistics.lateness.buckets) {
    buckets.push_back(Json::array({bucket.upper_us, bucket.count}));
  }
  return json;
}

std::string_view kind_name(Notice::Kind kind) {
  switch (kind) {
    case Notice::Kind::event: return "event";
    case Notice::Kind::parameter_changed: return "parameter_changed";
    case Notice::Kind::tool_changed: return "tool_changed";
    case Notice::Kind::payload_changed: return "payload_changed";
    case Notice::Kind::problem: return "problem";
    case Notice::Kind::command: return "command";
    case Notice::Kind::result: return "result";
    case Notice::Kind::gap: return "gap";
  }
  return "unknown";
}

bool is_secret(const Notice& notice, const Engine& engine) {
  if (notice.kind != Notice::Kind::parameter_changed) return false;
  const auto& parameters = engine.robots().at(notice.robot).description.parameters;
  const auto index = index_of(parameters, notice.name);
  return index && parameters[*index].is_secret;
}

Cause cause_of(Status status) {
  if (status == Status::unavailable) return Cause::busy;
  return Cause::invalid_argument;
}

}  // namespace

std::string engine_info(const Engine& engine) { return dump(engine_json(engine)); }

std::string robots(const Engine& engine) { return dump(statuses_json(engine)); }

std::string robot(const Engine& engine, std::size_t index) {
  Json json = status_json(engine, index);
  json["description"] = description_json(engine, index);
  return dump(json);
}

std::string state(const Engine& engine, std::size_t index) {
  return dump(state_json(engine, engine.state(index)));
}

std::string statistics(const Engine& engine) { return dump(statistics_json(engine.statistics())); }

std::string frontends(const Engine& engine) { return dump(frontends_json(engine)); }

std::string result(const Result& result) { return dump(result); }

Result as_result(const Refusal& refusal) {
  return {Outcome::refused, cause_of(refusal.status()), refusal.what()};
}

std::string hello_message(const Engine& engine, ClientId client) {
  Json json = engine_json(engine);
  json["client"] = client;
  Json& robots = json["robots"] = Json::array();
  for (std::size_t i = 0; i < engine.robots().size(); ++i) {
    const RobotInfo& robot = engine.robots()[i];
    Json& entry = robots.emplace_back();
    entry["name"] = robot.name;
    entry["plugin"] = robot.plugin;
    entry["description"] = description_json(engine, i);
  }
  return message("hello", std::move(json));
}

std::string state_message(const Engine& engine) {
  Json json;
  json["robots"] = statuses_json(engine);
  return message("state", std::move(json));
}

std::string statistics_message(const Engine& engine) {
  Json json = statistics_json(engine.statistics());
  json["frontends"] = frontends_json(engine);
  return message("statistics", std::move(json));
}

std::string notice_message(const Engine& engine, const Notice& notice, std::uint64_t seqno) {
  const bool is_gap = notice.kind == Notice::Kind::gap;
  Json json;
  json["seqno"] = seqno;
  json["kind"] = kind_name(notice.kind);
  json["robot"] = is_gap ? Json() : Json(engine.robots().at(notice.robot).name);
  json["time_ns"] = notice.time_ns;
  json["name"] = notice.name;
  json["data"] = is_secret(notice, engine) ? Value() : notice.data;
  return message("notice", std::move(json));
}

std::string result_message(const Value& id, const Result& result) {
  Json json = result;
  json["id"] = id;
  return message("result", std::move(json));
}

}  // namespace tactus::web::view
