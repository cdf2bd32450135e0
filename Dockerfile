# Any Debian 12 image will do as the base. docs/deploy.md shows how to run the result.
ARG BASE=debian:12-slim

FROM ${BASE} AS toolchain
COPY deploy/install-dependencies /source/deploy/
RUN /source/deploy/install-dependencies build notices

FROM toolchain AS build
WORKDIR /source
COPY . .
RUN deploy/build headwater headwater-server \
    && strip build/bin/headwater build/bin/headwater-server
RUN python3 deploy/gather_notices.py image build /notices

FROM ${BASE} AS runtime
COPY deploy/install-dependencies /tmp/
RUN /tmp/install-dependencies run \
    && rm -rf /tmp/* /var/lib/apt/lists/* /var/cache/apt /var/cache/debconf/*-old \
    && useradd --uid 10001 --user-group --no-log-init --home-dir /var/lib/headwater headwater \
    && install -d -o headwater -g headwater /var/lib/headwater

FROM runtime
COPY --from=build /source/build/bin/headwater /source/build/bin/headwater-server /usr/local/bin/
COPY --from=build /notices /usr/share/doc/headwater/
# A number, so that Kubernetes can tell that it is not root.
USER 10001:10001
WORKDIR /var/lib/headwater
VOLUME /var/lib/headwater
ENV HEADWATER_STORE=/var/lib/headwater/ledger.db
EXPOSE 50051 8080
# A real gRPC call. It fails too once this machine has computed a wrong value.
HEALTHCHECK --interval=10s --timeout=5s --start-period=10s CMD ["headwater", "ping"]
STOPSIGNAL SIGTERM
# Every address, IPv6 and IPv4. The server refuses them until it is given TLS and authentication,
# or --insecure.
ENTRYPOINT ["headwater-server", "--listen", "[::]:50051", "--http", "[::]:8080"]
