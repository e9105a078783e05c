#include <tactus/text_file.hpp>

#include <gmock/gmock.h>

namespace tactus {
namespace {

using namespace std::string_literals;

TEST(DecodeText, EveryCommonEncodingGivesTheSameText) {
  for (const std::string& bytes :
       {"#é\n"s, "\xEF\xBB\xBF#é\r\n"s, "#\xE9\r"s, "\xFF\xFE#\0\xE9\0\r\0\n\0"s,
        "\xFE\xFF\0#\0\xE9\0\n"s, "#\0\xE9\0\n\0"s, "\0#\0\xE9\0\n"s,
        "\xFF\xFE\0\0#\0\0\0\xE9\0\0\0\n\0\0\0"s}) {
    EXPECT_EQ(decode_text(bytes), "#é\n");
  }
  EXPECT_EQ(decode_text("\x80"), "€");
  EXPECT_EQ(decode_text(""), "");
}

TEST(DecodeText, ADamagedFileIsNotTakenForACodePage) {
  EXPECT_THAT([] { decode_text("é\n\xE9"); }, testing::ThrowsMessage<std::runtime_error>(
                                                  testing::HasSubstr("line 2 is not valid UTF-8")));
}

TEST(DecodeText, AnotherScriptsCodePageIsRefusedExceptInAComment) {
  EXPECT_THROW(decode_text("name = '\xF0\xF3\xEA\xE0'"), std::runtime_error);
  EXPECT_THROW(decode_text("name = 'caf\xA8\xA6'"), std::runtime_error);
  EXPECT_THROW(decode_text("a = '\xE9'\nb = 'é'"), std::runtime_error);
  EXPECT_EQ(decode_text("# \xF0\xF3\xEA\xE0\nname = 'cr\xE9\xE9'"), "# ðóêà\nname = 'créé'");
}

TEST(ReadTextFile, AnEndlessFileIsRefused) {
  EXPECT_THAT([] { read_text_file("/dev/zero"); },
              testing::ThrowsMessage<std::runtime_error>(testing::HasSubstr("limit of 4 MiB")));
}

}  // namespace
}  // namespace tactus
