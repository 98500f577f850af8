FROM --platform=$BUILDPLATFORM golang:1.26-bookworm AS go

FROM --platform=$BUILDPLATFORM node:22-bookworm AS build
COPY --from=go /usr/local/go /usr/local/go
ENV PATH=/usr/local/go/bin:$PATH
WORKDIR /src
COPY go.mod go.sum package.json package-lock.json ./
RUN go mod download && npm ci --no-audit --no-fund
COPY . .
RUN make assets
ARG TARGETARCH
ARG VERSION=dev
RUN go run -C internal/release . -version "$VERSION" -targets "linux/${TARGETARCH:-$(go env GOARCH)}"
WORKDIR /image
RUN mkdir -p usr/bin usr/share/doc/wavetrail etc/ssl/certs etc/wavetrail \
 && tar -xzf /src/dist/wavetrail-*.tar.gz --strip-components=1 -C usr/share/doc/wavetrail \
 && mv usr/share/doc/wavetrail/wavetrail usr/bin/ \
 && cp /etc/ssl/certs/ca-certificates.crt etc/ssl/certs/ \
 && install -d -m 1777 tmp \
 && install -d -m 700 /volume/data

FROM scratch
COPY --from=build /image/ /
COPY --from=build --chown=65532:65532 /volume/data /data
USER 65532:65532
# With this, a config file mounted at /etc/wavetrail/config.toml is read, and none is needed.
ENV XDG_CONFIG_HOME=/etc
ENV WAVETRAIL_DATA=/data
VOLUME /data
EXPOSE 8083
ENTRYPOINT ["/usr/bin/wavetrail"]
# Listening beyond loopback needs an account, so make one first:
#   docker run --rm -it -v wavetrail:/data wavetrail user add NAME
CMD ["serve", "--listen", "0.0.0.0:8083"]
