tactus_add_test(web_test SOURCES api_test.cpp guard_test.cpp stream_test.cpp
                LIBRARIES tactus_web_api)

set(parsers guard.cpp router.cpp translate.cpp)
list(TRANSFORM parsers PREPEND "${PROJECT_SOURCE_DIR}/plugins/frontends/web/")
tactus_add_fuzzer(web_fuzzer SOURCES fuzzer.cpp ${parsers} LIBRARIES tactus_web_api)
