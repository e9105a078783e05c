// As much of HTTP as the engine's own server needs. Boost.Beast, which that server uses, would take
// longer to compile than all the rest of this program.
#pragma once

#include <string>
#include <string_view>

#include "core/programs/client/connection.hpp"
#include "core/programs/client/json.hpp"

namespace tactus::client {

struct Answer {
  int status = 0;
  Json body;
};

/// Sends the request with Host and the token. Each of `headers` ends in CRLF. Throws if the token
/// is not accepted. After a switch of protocols there is no body.
Answer exchange(Connection& connection, const std::string& request_line, const std::string& headers,
                const std::string& body, Clock::time_point deadline);

/// Such as /api/robots/arm.
std::string robot_path(std::string_view robot);

/// Null where the engine has nothing at that path.
Json get_if_there(const Endpoint& endpoint, const std::string& path);
Json get(const Endpoint& endpoint, const std::string& path);
/// Gives the command's result, whatever its outcome.
Json post(const Endpoint& endpoint, const std::string& path, const Json& arguments);

/// Throws with the reason for an answer that was not wanted.
[[noreturn]] void throw_refusal(const Endpoint& endpoint, const Answer& answer);

}  // namespace tactus::client
