# The Calcite harness. The Makefile includes this file.

CALCITE := integration/calcite
CALCITE_OLDEST := 1.36.0
CALCITE_BUILD := $(CALCITE)/target
CALCITE_CLASSPATH = $(CALCITE_BUILD)/classes:$$(cat $(CALCITE_BUILD)/classpath)
CALCITE_MAIN := org.rulescript.calcite.Main

# These runs are short: the optimizing compiler would cost more than it saves.
JAVA_QUICK := -XX:TieredStopAtLevel=1 -XX:+UseSerialGC
MAVEN = MAVEN_OPTS="$(JAVA_QUICK) $$MAVEN_OPTS" mvn -B -q -f $(CALCITE)/pom.xml
JAVAC = javac $(JAVA_QUICK:%=-J%) -Xlint -Xlint:-options -Werror --release 8 -proc:none

# $(call calcite_rules,DIR,NAME[,FLAGS]) proves and compiles a rule directory into target/NAME.
define calcite_rules
rm -rf $(CALCITE_BUILD)/$(2) && mkdir -p $(CALCITE_BUILD)/$(2) && \
$(RULESCRIPT) generate "$(1)" --engine calcite --out $(CALCITE_BUILD)/$(2) $(3) >&2 && \
find $(CALCITE_BUILD)/$(2) -name '*.java' >$(CALCITE_BUILD)/$(2)/sources && \
$(JAVAC) -cp "$$(cat $(CALCITE_BUILD)/classpath)" -d $(CALCITE_BUILD)/$(2) @$(CALCITE_BUILD)/$(2)/sources
endef

# The rules of RULES=DIR hide the library's, which have the same package.
CALCITE_HARNESS = $(if $(RULES),$(call calcite_rules,$(RULES),chosen) &&) \
	java -ea $(JAVA_QUICK) -cp "$(if $(RULES),$(CALCITE_BUILD)/chosen:)$(CALCITE_CLASSPATH)" $(CALCITE_MAIN)

.PHONY: setup-java build-calcite lint-calcite fuzz-calcite plans-calcite test-calcite-oldest

setup-java:
	@scripts/setup java

build-calcite: setup-java $(CALCITE_BUILD)/classpath

$(CALCITE_BUILD)/classpath: $(CALCITE)/pom.xml $(shell find generated/calcite $(CALCITE)/src)
	@$(MAVEN) test-compile dependency:build-classpath >&2

lint: lint-calcite

lint-calcite: setup build-calcite
	$(MAVEN) checkstyle:check
	$(call calcite_rules,$(CALCITE)/rules,moved,--java-package com.example.rules --license-header LICENSE)

test-calcite: setup build-calcite
	$(MAVEN) surefire:test
	$(call calcite_rules,$(CALCITE)/rules,steps)
	java -ea $(JAVA_QUICK) -cp "$(CALCITE_BUILD)/steps:$(CALCITE_CLASSPATH)" $(CALCITE_MAIN) cases $(CALCITE)/rules/*.sql
	@$(MAKE) --no-print-directory fuzz-calcite QUERIES=75

# The report of each query that is right goes only to the file. The generator keeps queries with
# ties for DataFusion, but this harness can judge them too.
fuzz-calcite: setup build-calcite
	$(HARNESS) fuzz --script --queries $(QUERIES) --seed $(SEED) >$(CALCITE_BUILD)/fuzz.all
	grep -v '^-- engines: datafusion' $(CALCITE_BUILD)/fuzz.all >$(CALCITE_BUILD)/fuzz.sql
	@$(CALCITE_HARNESS) compare $(CALCITE_BUILD)/fuzz.sql >$(CALCITE_BUILD)/fuzz.log; \
		status=$$?; grep -v -e ': ok$$' -e '^    fired' $(CALCITE_BUILD)/fuzz.log; exit $$status

compare-calcite: $(if $(RULES),setup) build-calcite
	@$(CALCITE_HARNESS) compare "$(SQL)"

plans-calcite: $(if $(RULES),setup) build-calcite
	@$(CALCITE_HARNESS) plans "$(SQL)" $(ONLY)

bench-calcite: build-calcite
	cd $(CALCITE) && java -XX:+UseSerialGC -Xbatch -cp "target/test-classes:target/classes:$$(cat target/classpath)" \
		org.rulescript.calcite.Benchmark

test-calcite-oldest: setup-java
	$(MAVEN) -Dcalcite.version=$(CALCITE_OLDEST) -Dbuild.root=target/$(CALCITE_OLDEST) compile dependency:build-classpath
	build=$(CALCITE_BUILD)/$(CALCITE_OLDEST); \
	for script in integration/sql/hazards.sql $(CALCITE)/cases/shapes.sql $(wildcard rules/cases/*.sql); do \
		java -ea $(JAVA_QUICK) -cp "$$build/classes:$$(cat $$build/classpath)" $(CALCITE_MAIN) compare $$script || exit; \
	done
