LINT_VERSION := v2.15.0
LINT := $(CURDIR)/.tools/golangci-lint-$(LINT_VERSION)

.PHONY: test race wild lint bench bench-checkers fuzz soak dist

test:
	go test ./...

# Everything that runs on real threads, under the race detector.
race:
	go test -race -short ./...

# Third-party structures, in a module of their own: on real threads, and then rewritten.
wild:
	go build -o .tools/linpoint ./cmd/linpoint
	cd bench/wild && go test -count=1 -v .
	cd bench/wild && GOMAXPROCS=1 ../../.tools/linpoint test -count=1 .
	cd bench/wild && go test -count=1 -v ./suites

lint: $(LINT)
	@unformatted=$$(gofmt -l .); test -z "$$unformatted" || { echo "gofmt would change: $$unformatted"; exit 1; }
	go vet ./...
	go vet -tags linpoint_rewritten,linpoint_measure ./harness/... ./structures/catalog
	GOARCH=arm64 go vet ./harness/...
	GOARCH=386 go vet ./...
	GOOS=windows go vet ./...
	$(LINT) run
	cd bench/wild && go vet ./... && $(LINT) run

$(LINT):
	GOBIN=$(CURDIR)/.tools go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)
	mv .tools/golangci-lint $@

bench:
	go test -run '^$$' -bench . -count 5 ./bench
	go test -tags linpoint_measure -run '^$$' -bench . -timeout 0 ./structures/catalog
	cd bench/wild && go test -run '^$$' -bench . -benchtime 5x ./suites

# Outside checkers and corpora are given by path: ARGS="-linp '/path/linp -x' -corpus /path"
bench-checkers:
	go build -o .tools/linpoint ./cmd/linpoint
	go run ./bench/checkers -linpoint .tools/linpoint $(ARGS)

FUZZTIME ?= 20s
fuzz:
	@for package in $$(go list ./...); do \
		for target in $$(go test -list '^Fuzz' $$package | grep '^Fuzz'); do \
			go test -run '^$$' -fuzz "^$$target$$" -fuzztime $(FUZZTIME) $$package || exit 1; \
		done; \
	done

SOAK ?= 20m
soak:
	go test -count=1 -v -timeout 0 -run '^TestSoak$$' ./structures/catalog -soak $(SOAK)

PLATFORMS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64
dist:
	@for platform in $(PLATFORMS); do \
		os=$${platform%/*}; arch=$${platform#*/}; file=dist/linpoint-$$os-$$arch$$([ $$os != windows ] || echo .exe); \
		echo $$file; \
		CGO_ENABLED=0 GOOS=$$os GOARCH=$$arch go build -trimpath -buildvcs=auto -ldflags '-s -w' -o $$file ./cmd/linpoint || exit 1; \
	done
