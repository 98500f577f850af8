# `make run` is all that a fresh clone needs, given Go 1.26 and Node.js 20.

export CGO_ENABLED := 0

VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo dev)
PREFIX ?= $(HOME)/.local
LDFLAGS := -s -w -X github.com/wavetrail/wavetrail/internal/cli.version=$(VERSION)
STATICCHECK := go run honnef.co/go/tools/cmd/staticcheck@v0.8.2

# Whatever touches the database runs on both.
ON_POSTGRES := ./storage ./storage/derived ./storage/spotstore ./storage/messages ./storage/deliveries \
	./internal/tracks/imports ./internal/tracks/timeline ./internal/heard ./api/... ./internal/test/system
FUZZTIME ?= 2m

.PHONY: build run demo install test lint generate assets dist bench soak fuzz clean

test bench soak: export WAVETRAIL := $(CURDIR)/bin/wavetrail

build: assets
	go build -ldflags '$(LDFLAGS)' -o bin/wavetrail .

run: build
	bin/wavetrail serve $(ARGS)

demo: build
	bin/wavetrail serve --demo $(ARGS)

install: build
	mkdir -p $(DESTDIR)$(PREFIX)/bin
	install -m 755 bin/wavetrail $(DESTDIR)$(PREFIX)/bin/wavetrail

test: build
	go test ./...
	WAVETRAIL_TEST_DB=postgres go test $(ON_POSTGRES)

lint: node_modules/.package-lock.json
	@unformatted=$$(gofmt -l $$(git ls-files '*.go')); test -z "$$unformatted" || { echo "not gofmt-ed: $$unformatted"; exit 1; }
	go vet ./...
	GOOS=js GOARCH=wasm go vet ./wasm
	$(STATICCHECK) ./...
	npm run --silent lint
	npm run --silent typecheck

generate:
	go tool templ generate -path web

assets: node_modules/.package-lock.json
	@npm run --silent build

node_modules/.package-lock.json: package-lock.json
	npm ci --no-audit --no-fund --loglevel=error

dist: assets
	go run ./internal/release -version $(VERSION)

bench: build
	go test ./internal/test/bench -run '^$$' -bench . -skip Soak -benchtime 1x -timeout 30m
	go test ./internal/radio/spot -run '^$$' -bench Parse

soak: build
	go test ./internal/test/bench -run '^$$' -bench Soak -benchtime 1x -timeout 15m

fuzz:
	@git grep -E '^func Fuzz' | sed -E 's|/[^/]*:func | |; s|\(.*||' | while read package target; do \
		go test ./$$package -run '^$$' -fuzz "^$$target$$" -fuzztime $(FUZZTIME) || exit 1; done

clean:
	rm -rf bin dist
	find static/dist -mindepth 1 ! -name .keep -delete
