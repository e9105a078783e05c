#include <tactus/support/imperfect_body.hpp>
#include <tactus/support/imperfect_link.hpp>
#include <tactus/support/truth_file.hpp>

#include <fstream>

#include <gtest/gtest.h>

namespace tactus::support {
namespace {

/// When each of a thousand messages, sent a tenth of a second apart, arrives.
std::vector<double> delays_s(const Imperfections& imperfections, bool may_lose = false) {
  ImperfectLink<double> link(imperfections);
  std::vector<double> delays;
  for (int i = 0; i < 1000; ++i) {
    const double sent_s = 0.01 + i * 0.1;
    may_lose ? link.send_or_lose(sent_s, sent_s) : void(link.send(sent_s, sent_s));
    const double arrival_s = link.next_arrival_s();
    if (arrival_s != unlimited) delays.push_back(arrival_s - link.receive(arrival_s).value_or(-1));
  }
  return delays;
}

Value settings_with(const std::string& key, const Value& value) {
  Value settings;
  for (const Field& field : Imperfections::after({})) {
    settings.set(field.name, field.name == key ? value : field.default_value);
  }
  return settings;
}

TEST(ImperfectLink, IsIdealByDefault) { EXPECT_EQ(delays_s({}, true), std::vector<double>(1000)); }

TEST(ImperfectLink, JitterAddsToTheDelay) {
  const auto [least, most] = std::ranges::minmax(delays_s({.delay_s = 0.03, .jitter_s = 0.05}));
  EXPECT_NEAR(least, 0.0305, 0.0005);
  EXPECT_NEAR(most, 0.0795, 0.0005);
}

TEST(ImperfectLink, TheSeedFixesWhatIsRandom) {
  EXPECT_EQ(delays_s({.jitter_s = 1, .seed = 7}), delays_s({.jitter_s = 1, .seed = 7}));
  EXPECT_NE(delays_s({.jitter_s = 1, .seed = 7}), delays_s({.jitter_s = 1, .seed = 8}));
}

TEST(ImperfectLink, LosesOnlyWhatMayBeLost) {
  EXPECT_NEAR(static_cast<double>(delays_s({.loss = 0.2}, true).size()), 800, 40);
  EXPECT_EQ(delays_s({.loss = 1}).size(), 1000U);
}

TEST(ImperfectLink, AGapHoldsMessagesUntilItsEnd) {
  const std::vector<double> delays = delays_s({.gap_s = 0.3, .gap_every_s = 2});
  EXPECT_EQ(delays[16], 0);
  EXPECT_NEAR(delays[17], 0.29, 1e-9);
  EXPECT_NEAR(delays[39], 0.09, 1e-9);
  EXPECT_EQ(delays[40], 0);
}

TEST(ImperfectLink, KeepsOrderAndSaysWhenItIsFull) {
  ImperfectLink<int> link({.delay_s = 0.1, .jitter_s = 1}, 0, 20);
  for (int i = 0; i < 20; ++i) EXPECT_TRUE(link.send(i, 0));
  EXPECT_FALSE(link.send(20, 0));
  EXPECT_EQ(link.receive(0.09), std::nullopt);
  for (int i = 0; i < 20; ++i) EXPECT_EQ(link.receive(1.1), i);
  EXPECT_EQ(link.receive(9), std::nullopt);
}

TEST(ImperfectBody, MotorsLagFallShortAndComeToRest) {
  EXPECT_EQ(ImperfectBody().follow(0, 2, 0), 2);
  ImperfectBody body({.lag_s = 0.2, .speed_shortfall = 0.1});
  EXPECT_NEAR(body.follow(0, 1, 0.2), 0.9 * (1 - std::exp(-1)), 1e-12);
  EXPECT_EQ(body.follow(1, 0, 3), 0);
  body.blocked = true;
  EXPECT_EQ(body.follow(1, 1, 0.01), 0);
}

TEST(ImperfectBody, NoiseFillsItsRange) {
  ImperfectBody body({.noise = 0.01});
  std::vector<double> errors(1000);
  for (double& error : errors) error = body.noise();
  EXPECT_NEAR(std::ranges::min(errors), -0.0099, 0.0001);
  EXPECT_NEAR(std::ranges::max(errors), 0.0099, 0.0001);
}

TEST(Imperfections, SettingsBecomeASimulatorsArguments) {
  const Value lagging = settings_with("simulated_lag_s", 0.2);
  EXPECT_EQ(Imperfections::from(lagging).arguments({"--echo"}),
            (std::vector<std::string>{"--echo", "--lag-s", "0.2"}));
  EXPECT_TRUE(Imperfections::from(settings_with("", {}), false).arguments().empty());
  EXPECT_THROW(Imperfections::from(lagging, false), SettingError);
  EXPECT_THROW(Imperfections::from(settings_with("simulated_gap_s", 5)), SettingError);
}

TEST(TruthFile, HasALineForEachChange) {
  const std::string path = testing::TempDir() + "truth_" + std::to_string(getpid());
  TruthFile truth(path);
  truth.write(1, {{"a\"", 1, 2}}, {3, 4, 0.5});
  truth.write(2, {{"a\"", 1, 2}}, {3, 4, 0.5});
  truth.write(3, {});
  std::ifstream file(path);
  std::string text;
  std::getline(file, text, '\0');
  EXPECT_EQ(text,
            R"({"time_s":1.000000,"position":{"a\"":1.000000},"velocity":{"a\"":2.000000},)"
            R"("pose":[3.000000,4.000000,0.500000]})"
            "\n"
            R"({"time_s":3.000000,"position":{},"velocity":{},"pose":[0.000000,0.000000,0.000000]})"
            "\n");
  unlink(path.c_str());
  EXPECT_THROW(TruthFile(path + "/in_no_folder"), std::runtime_error);
}

}  // namespace
}  // namespace tactus::support
