# docker build --build-arg VERSION=1.0.0 -t gridrel .
FROM --platform=$BUILDPLATFORM golang:1.26.8 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG TARGETARCH
ARG VERSION=devel
RUN CGO_ENABLED=0 GOOS=linux GOARCH=$TARGETARCH go build -trimpath -ldflags "-s -w -X main.version=$VERSION" -o /out/gridrel ./cmd/gridrel
RUN CGO_ENABLED=0 go run ./deploy/licenses linux/$TARGETARCH >/out/licenses.txt && mkdir /out/empty

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/ca-certificates.crt
COPY --from=build /out/gridrel /usr/bin/gridrel
COPY --from=build /out/licenses.txt /usr/share/doc/gridrel/THIRD-PARTY-LICENSES.txt
COPY --from=build /src/deploy/image/config.yaml /etc/gridrel/config.yaml
COPY --from=build --chown=65532:65532 /out/empty /var/lib/gridrel
COPY --from=build --chown=65532:65532 /out/empty /tmp
USER 65532:65532
VOLUME /var/lib/gridrel
EXPOSE 9750
HEALTHCHECK --interval=30s --timeout=10s --start-period=60s CMD ["/usr/bin/gridrel", "health", "--config", "/etc/gridrel/config.yaml"]
ENTRYPOINT ["/usr/bin/gridrel"]
CMD ["run", "--config", "/etc/gridrel/config.yaml"]
