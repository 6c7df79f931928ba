# The collector and the command line. docs/install.md says how to run the image.
FROM golang:1.26 AS build
WORKDIR /src
COPY . .
RUN --mount=type=cache,target=/go/pkg/mod --mount=type=cache,target=/root/.cache/go-build \
    make build && mkdir /state

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /src/LICENSE /LICENSE
COPY --from=build /src/bin/ /usr/local/bin/
# Learned models, file_storage and the HTML report need folders that the user may write.
COPY --from=build --chown=10001:10001 /state /var/lib/otelcol
COPY --from=build --chown=10001:10001 /state /tmp
USER 10001:10001
WORKDIR /var/lib/otelcol
EXPOSE 4317 4318
ENTRYPOINT ["/usr/local/bin/otelcol-grammaranomaly"]
CMD ["--config", "/etc/otelcol/config.yaml"]
