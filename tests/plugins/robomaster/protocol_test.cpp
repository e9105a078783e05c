#include "protocol.hpp"

#include <gmock/gmock.h>

#include <stdexcept>

namespace tactus::robomaster {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

TEST(Request, EndsWithItsNumberAndNothingAfterTheSemicolon) {
  EXPECT_EQ(frame_request("robot battery ?", 100007), "robot battery ? seq 100007;");
}

TEST(Request, CannotHoldASecondOneOrSpoilTheNext) {
  for (const char* line : {"stream on;blaster fire", "stream on\n", "stream\ron", " stream on",
                           "stream on ", "stream  on", "stream on seq 1", "stream on seq", "",
                           "led control comp 'x'", "led control comp (x)", "caf\xc3\xa9"}) {
    EXPECT_THROW(frame_request(line, first_seq), std::invalid_argument) << line;
  }
}

TEST(Numbers, AreWrittenPlainly) {
  EXPECT_EQ(format_number(100, 0), "100");
  EXPECT_EQ(format_number(100, 2), "100");
  EXPECT_EQ(format_number(-0.126, 2), "-0.13");
  EXPECT_EQ(format_number(-1e-9, 2), "0");
  EXPECT_THROW(format_number(1e300, 0), std::invalid_argument);
}

TEST(Numbers, AreReadOnlyIfAllAreFinite) {
  EXPECT_EQ(parse_numbers("0.120 -0.031 15 "), (std::vector{0.12, -0.031, 15.0}));
  for (const char* text : {"None", "1 nan", "inf", "1e999", "1,5", "fail"}) {
    EXPECT_FALSE(parse_numbers(text)) << text;
  }
}

TEST(Replies, AreFoundWithOrWithoutSemicolonsHoweverTheyAreCut) {
  for (const std::string stream :
       {"ok seq 10000087  seq 100001fail seq 100002False  seq 1000020.120 -0.031  seq 100003",
        "ok seq 100000;87  seq 100001;fail seq 100002;False  seq 100002;0.120 -0.031  seq "
        "100003;"}) {
    for (std::size_t piece = 1; piece <= stream.size(); ++piece) {
      ReplyReader reader;
      std::vector<std::string> replies;
      for (std::size_t start = 0; start < stream.size(); start += piece) {
        reader.feed(stream.substr(start, piece));
        while (const auto reply = reader.take()) {
          replies.push_back(std::to_string(reply->seq - first_seq) + ":" + reply->text);
        }
      }
      EXPECT_THAT(replies, ElementsAre("0:ok", "1:87", "2:fail", "2:False", "3:0.120 -0.031"))
          << piece;
    }
  }
}

TEST(Replies, AFloodIsAnError) {
  ReplyReader reader;
  reader.feed(std::string(max_message_bytes, 'x'));
  EXPECT_FALSE(reader.take());
  reader.feed("x");
  EXPECT_THROW(reader.take(), std::runtime_error);
}

TEST(Replies, RefusalsAreToldFromGarbage) {
  for (const char* reply : {"fail", "command format error: command parse error", "error",
                            "not in sdk mode", "quit exec error", "quit sdk mode failed"}) {
    EXPECT_TRUE(is_refusal(reply)) << reply;
  }
  for (const char* reply : {"ok", "", "\x01\x02ok", "87"}) EXPECT_FALSE(is_refusal(reply)) << reply;
}

TEST(Pushes, APieceWithoutAnObjectInheritsTheLast) {
  EXPECT_THAT(parse_reports("chassis push position 0.001 0.000 ; attitude -0.892 -0.115 0.422 ;"
                            "gimbal push attitude -0.300 -0.100 ;"),
              ElementsAre(Report{"chassis push position", {0.001, 0}},
                          Report{"chassis push attitude", {-0.892, -0.115, 0.422}},
                          Report{"gimbal push attitude", {-0.3, -0.1}}));
}

TEST(Pushes, RecognitionAndGameMessagesHaveNoSeparator) {
  EXPECT_THAT(
      parse_reports("AI push person 1 0.500 0.500 0.300 0.700 line 0"),
      ElementsAre(Report{"AI push people", {1, 0.5, 0.5, 0.3, 0.7}}, Report{"AI push line", {0}}));
  EXPECT_THAT(parse_reports("game msg push [0, 6, 1, 0, 0, 255, 1, 199]"),
              ElementsAre(Report{"game msg push", {0, 6, 1, 0, 0, 255, 1, 199}}));
}

TEST(Pushes, GarbageGivesNothing) {
  for (const char* text : {"", ";;;", "1 2 3", "position 1 2;", "chassis push position nan inf;"}) {
    EXPECT_THAT(parse_reports(text), IsEmpty()) << text;
  }
}

TEST(Events, WaitForTheirEnd) {
  EventReader reader;
  EXPECT_THAT(reader.feed("armor event hit 1"), IsEmpty());
  EXPECT_THAT(reader.feed(" 0 ;sensor_adapter event io_level (1, 2, 0);sound"),
              ElementsAre(Report{"armor event hit", {1, 0}},
                          Report{"sensor_adapter event io_level", {1, 2, 0}}));
}

TEST(Events, SurviveAFloodWithoutAnEnd) {
  EventReader reader;
  EXPECT_THAT(reader.feed(std::string(2 * max_message_bytes, 'x')), IsEmpty());
  EXPECT_THAT(reader.feed("sound event applause 2 ;"),
              ElementsAre(Report{"sound event applause", {2}}));
}

TEST(Announcement, IsReadWithOrWithoutASemicolon) {
  EXPECT_EQ(parse_announcement("robot ip 192.0.2.7"), "192.0.2.7");
  EXPECT_EQ(parse_announcement("robot ip 192.0.2.7;"), "192.0.2.7");
  EXPECT_FALSE(parse_announcement("robot ip example.org"));
  EXPECT_FALSE(parse_announcement("robot ip"));
}

}  // namespace
}  // namespace tactus::robomaster
