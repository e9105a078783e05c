// The JSON forms of the engine's types, the same in every frontend. Link tactus_support_json.
// A number that is not finite, such as the limit of an unlimited joint, is written as null.
#pragma once

#include <nlohmann/json_fwd.hpp>
#include <tactus/commands.hpp>
#include <tactus/description.hpp>
#include <tactus/robot_state.hpp>
#include <tactus/value.hpp>

#include <cstddef>
#include <string>

// These are C structs, so nlohmann::json looks for their functions in the global namespace.
void to_json(nlohmann::json& json, const tactus_vector& vector);
void to_json(nlohmann::json& json, const tactus_quaternion& quaternion);
void to_json(nlohmann::json& json, const tactus_pose& pose);
void to_json(nlohmann::json& json, const tactus_twist& twist);

namespace tactus {

using Json = nlohmann::json;

inline constexpr std::size_t max_json_depth = 16;

void to_json(Json& json, const Value& value);
/// The default of a secret is left out.
void to_json(Json& json, const Field& field);
void to_json(Json& json, const Joint& joint);
void to_json(Json& json, const SharedLimit& limit);
void to_json(Json& json, const Chain& chain);
void to_json(Json& json, const Signal& signal);
void to_json(Json& json, const Action& action);
void to_json(Json& json, const Event& event);
void to_json(Json& json, const Description& description);
/// Every member but `robot` and `controller`, under its own name. The two modes and the
/// controller's state are written as names, and robot_state_flags as a number.
void to_json(Json& json, const RobotState& state);
/// {outcome, cause, reason, value}
void to_json(Json& json, const Result& result);

/// Throws std::invalid_argument past max_json_depth.
Value value_from_json(const Json& json);

/// Compact. Bytes that are not UTF-8 become U+FFFD, where Json::dump would throw.
std::string dump(const Json& json);

}  // namespace tactus
