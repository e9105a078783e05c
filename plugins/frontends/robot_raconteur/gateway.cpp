#include "gateway.hpp"

#include <string>
#include <utility>

#include "login.hpp"

namespace tactus::raconteur {
namespace {

template <typename... Kinds>
bool is_any_of(const Command& command) {
  return (std::holds_alternative<Kinds>(command) || ...);
}

}  // namespace

Error error_of(const Result& result) {
  if (result.ok()) return nullptr;
  switch (result.cause) {
    case Cause::invalid_argument:
      return boost::make_shared<rr::InvalidArgumentException>(result.reason);
    case Cause::wrong_mode:
    case Cause::not_ready:
    case Cause::not_owner: return boost::make_shared<rr::InvalidOperationException>(result.reason);
    case Cause::busy: return boost::make_shared<rr::MemberBusyException>(result.reason);
    case Cause::unsupported: return boost::make_shared<rr::NotImplementedException>(result.reason);
    case Cause::stopped: return boost::make_shared<rr::OperationAbortedException>(result.reason);
    case Cause::none:
    case Cause::failed: break;
  }
  return boost::make_shared<rr::OperationFailedException>(result.reason);
}

Error error_of_jog(Result result) {
  if (result.cause == Cause::not_ready) result.cause = Cause::stopped;
  return error_of(result);
}

void Gateway::add_service(const rr::ServerContextPtr& service) {
  if (service->RequireValidUser()) guarded_.emplace_back(service);
}

ClientId Gateway::stopper() const {
  if (!guarded_.empty() &&
      !Login::may_command(*rr::ServerEndpoint::GetCurrentAuthenticatedUser())) {
    throw rr::PermissionDeniedException("this user is read-only");
  }
  return clients_.caller()->id;
}

ClientId Gateway::commander() const {
  const ClientId client = stopper();
  for (const auto& guarded : guarded_) {
    const rr::ServerContextPtr service(guarded);
    const std::string holder = service->GetObjectLockUsername(service->GetServiceName());
    if (!holder.empty() &&
        holder != rr::ServerEndpoint::GetCurrentAuthenticatedUser()->GetUsername()) {
      throw rr::ObjectLockedException("the robot is locked by " + holder);
    }
  }
  return client;
}

ClientId Gateway::mover() const {
  const ClientId client = commander();
  const ClientId owner = state().owner;
  return owner != 0 && owner != client && clients_.is_callers_sibling(owner) ? owner : client;
}

void Gateway::submit(ClientId client, Command command, Completion completion) const {
  if (is_any_of<command::Halt, command::Disable, command::EmergencyStop, command::SetMode,
                command::ResetErrors>(command)) {
    completion = [this, answer = std::move(completion)](const Result& result) {
      remarks_->note_stop(result, state().time_ns);
      answer(result);
    };
  }
  completion = clients_.departures().follow(index_, client, command, std::move(completion));
  engine_.submit(index_, client, std::move(command), std::move(completion));
}

void Gateway::answer(ClientId client, Command command, Done done) const {
  submit(client, std::move(command),
         [done = std::move(done)](const Result& result) { done(error_of(result)); });
}

}  // namespace tactus::raconteur
