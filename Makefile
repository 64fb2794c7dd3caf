BINARY := bin/countercheck
OUT ?= out/quickstart
LINTER := github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0
# The tests that run on several threads, a whole study with 48 workers among them.
CONCURRENT := Thread|Concurrent|Workers|Promises|CountEqualsBruteForce|NoFilterDrops

export CGO_ENABLED := 0

.PHONY: build dist run figures test test-race test-slurm lint bench microbench generate clean

build:
	go build -o $(BINARY) ./cmd/countercheck

# Archives and SHA256SUMS in dist/. VERSION names the release; without it, the clone's tag or commit does.
dist:
	go run ./tools/dist -version "$(VERSION)"

run: build
	$(BINARY) run quickstart --out $(OUT)

# The small config of each figure and table of the papers; see docs/figures.md. NAMES picks some.
figures: build
	sh figures.sh $(BINARY) out/figures $(NAMES)

# Tests on the public data sets run where COUNTERCHECK_DATA names their folder.
test:
	go test -timeout 14m ./...

# The race detector needs a C compiler.
test-race:
	CGO_ENABLED=1 go test -race -timeout 30m ./harness/internal/task ./harness/internal/slurm ./internal/engine/exact/eliminate ./internal/engine/space
	CGO_ENABLED=1 go test -race -timeout 30m -run '$(CONCURRENT)' ./graph ./attacks ./matching ./matching/index ./models/internal/nn ./cmd/countercheck

# Starts a two-node cluster on loopback. It needs root and Debian's slurmctld, slurmd, slurm-client and munge.
test-slurm:
	internal/testing/slurmtest/with-cluster.sh go test -count=1 -p 1 -timeout 10m -run '^TestSlurm' ./harness/internal/slurm ./cmd/countercheck

lint: bin/golangci-lint
	bin/golangci-lint run ./...

bin/golangci-lint:
	GOBIN="$(CURDIR)/bin" go install $(LINTER)

# DAF, FASTEST and SCOPE are the paths of peers' binaries, if any; see docs/results.md.
bench: build
	go run ./tools/bench -binary $(BINARY) -daf "$(DAF)" -fastest "$(FASTEST)" -scope "$(SCOPE)" $(BENCHFLAGS)

microbench:
	go test -run '^$$' -bench . ./...

generate:
	go generate ./...

clean:
	rm -rf bin dist
