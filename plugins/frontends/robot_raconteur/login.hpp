#pragma once

#include <map>
#include <string>
#include <vector>

#include "library.hpp"
#include "settings.hpp"
#include "workers.hpp"

namespace tactus::raconteur {

/// Checks passwords against the config's users, of whom there is at least one.
class Login final : public rr::UserAuthenticator {
 public:
  Login(std::vector<User> users, Workers& workers);

  static bool may_command(rr::AuthenticatedUser& user);

  rr::AuthenticatedUserPtr AuthenticateUser(
      boost::string_ref name, const std::map<std::string, rr::RRValuePtr>& credentials,
      const rr::ServerContextPtr& service,
      const boost::shared_ptr<rr::ITransportConnection>& connection) override;

 private:
  std::vector<User> users_;
  Workers& workers_;
};

}  // namespace tactus::raconteur
