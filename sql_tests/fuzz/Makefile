# Builds the fuzzers in the current directory, for scripts/fuzz. They need src/lang and no server.

ROOT := $(dir $(firstword $(MAKEFILE_LIST)))../..
objects = $(patsubst $(ROOT)/%.cpp,obj/%.o,$(wildcard $(addprefix $(ROOT)/,$(1))))

TARGET_OBJS := $(call objects,sql_tests/fuzz/*_fuzzer.cpp)
SHARED_OBJS := $(filter-out $(TARGET_OBJS),$(call objects,src/lang/*.cpp sql_tests/fuzz/*.cpp))
FUZZERS := $(basename $(notdir $(TARGET_OBJS)))

CXX = clang++-14
CXXFLAGS = -std=gnu++20 -O1 -gline-tables-only -fno-exceptions -fno-rtti -Wall -Wextra -D_GLIBCXX_ASSERTIONS \
	-fsanitize=address,undefined -fno-sanitize-recover=all -fsanitize-ignorelist=$(ROOT)/sql_tests/fuzz/ignored.txt

all: $(FUZZERS)

$(FUZZERS): %: obj/sql_tests/fuzz/%.o $(SHARED_OBJS)
	$(CXX) $(CXXFLAGS) -fsanitize=fuzzer -o $@ $^

# Only the parsers' branches guide the search.
obj/src/%.o: CXXFLAGS += -fsanitize=fuzzer-no-link

obj/%.o: $(ROOT)/%.cpp $(firstword $(MAKEFILE_LIST))
	@mkdir -p $(@D)
	$(CXX) $(CXXFLAGS) -I$(ROOT)/src -MMD -MP -c -o $@ $<

-include $(wildcard $(TARGET_OBJS:.o=.d) $(SHARED_OBJS:.o=.d))

.PHONY: all
