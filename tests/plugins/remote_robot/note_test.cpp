#include "note.hpp"

#include <gtest/gtest.h>

namespace tactus::remote {
namespace {

Profile awkward_profile() {
  Profile profile{.offers_velocity = true};
  profile.description.model = "a \"quoted\" \\ model\nof two lines";
  profile.description.joints = {Joint::base(BaseAxis::turn, 0.1 + 0.2, 1e-7, 0)};
  profile.description.chains = {{.name = "arm", .inertias = {{.mass_kg = 1.0 / 3}}}};
  profile.description.signals = {{.name = "lamp", .length = 3, .writable = true}};
  return profile;
}

TEST(RemoteNote, GivesEveryNumberAndTextBackExactly) {
  const Profile before = awkward_profile();
  const Profile after = profile_in(note_of(before)).value();
  EXPECT_EQ(after.description.model, before.description.model);
  EXPECT_EQ(after.description.joints.at(0).velocity, 0.1 + 0.2);
  EXPECT_EQ(after.description.joints.at(0).lower, -unlimited);
  EXPECT_EQ(after.description.joints.at(0).base_axis, BaseAxis::turn);
  EXPECT_EQ(after.description.chains.at(0).inertias.at(0).mass_kg, 1.0 / 3);
  EXPECT_EQ(note_of(after), note_of(before));
}

TEST(RemoteNote, ACutOneHoldsNoProfile) {
  const std::string note = note_of(awkward_profile());
  for (std::size_t length = 0; length + 1 < note.size(); ++length) {
    EXPECT_FALSE(profile_in(note.substr(0, length))) << length;
  }
}

}  // namespace
}  // namespace tactus::remote
