# CockroachDB. These need no checkout; docs/cockroach.md says how to run the tests that do.
# Vendoring into a skeleton is among the compiler's tests.

GO_SOURCES := rulescript-build/src/emit/cockroach/support generated/cockroach integration/cockroach

.PHONY: setup-go test-cockroach lint-cockroach

setup-go:
	@scripts/setup go

test-cockroach: setup-go
	cd integration/cockroach/check && go test -count=1 ./...

lint-cockroach: setup-go
	@unformatted=$$(gofmt -s -l $(GO_SOURCES)) && test -z "$$unformatted" \
		|| { echo "gofmt -s would change: $$unformatted" >&2; exit 1; }
	cd integration/cockroach/check && go vet ./...
