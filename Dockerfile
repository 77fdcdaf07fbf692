#   docker build -t sluicegate .
#   docker run --rm -v sluicegate:/data sluicegate user create admin --role admin
#   docker run -d -v sluicegate:/data -p 127.0.0.1:8080:8080 --stop-timeout 35 sluicegate

FROM rust:1.95-trixie AS build
WORKDIR /source
COPY . .
RUN cargo build --release --locked --bin sluicegate

FROM debian:trixie-slim
# TLS to Redis trusts the system's roots.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends ca-certificates \
    && rm -rf /var/lib/apt/lists/* \
    && install -d -o 10001 -g 10001 -m 700 /data
COPY --from=build /source/target/release/sluicegate /usr/local/bin/
USER 10001:10001
WORKDIR /data
ENV SLUICEGATE_DATA=/data SLUICEGATE_LISTEN=0.0.0.0:8080
VOLUME /data
EXPOSE 8080
ENTRYPOINT ["sluicegate"]
CMD ["serve"]
