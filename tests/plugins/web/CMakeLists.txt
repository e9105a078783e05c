tactus_add_test(web_test SOURCES api_test.cpp guard_test.cpp stream_test.cpp
                LIBRARIES tactus_web_api)

tactus_add_fuzzer(web_fuzzer SOURCES fuzzer.cpp INSTRUMENT tactus_web_api
                  LIBRARIES tactus_support_json)
