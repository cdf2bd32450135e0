# Two replicas on one PostgreSQL, watched by Prometheus. Run deploy/make-secrets first.

x-replica: &replica
  build: ..
  command:
    - --tls-cert=/run/secrets/tls.crt
    - --tls-key=/run/secrets/tls.key
    - --tokens=/run/secrets/tokens
  env_file: secrets/headwater.env # PGPASSWORD
  environment:
    HEADWATER_STORE: postgresql://headwater@postgres/headwater
    HEADWATER_TLS_CA: /run/secrets/ca.crt # For the health check.
  secrets: [ca.crt, tls.crt, tls.key, tokens]
  networks:
    default:
      aliases: [headwater] # One name for both, as in the certificate.
  depends_on:
    postgres:
      condition: service_healthy
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  mem_limit: 2g
  restart: unless-stopped
  stop_grace_period: 30s

services:
  headwater-1:
    <<: *replica
    ports: ["127.0.0.1:50051:50051", "127.0.0.1:8080:8080"]

  headwater-2:
    <<: *replica
    ports: ["127.0.0.1:50052:50051", "127.0.0.1:8081:8080"]

  postgres:
    image: postgres:15
    env_file: secrets/postgres.env # POSTGRES_PASSWORD
    environment:
      POSTGRES_USER: headwater
    volumes: ["ledger:/var/lib/postgresql/data"]
    healthcheck:
      # Over TCP, which the image keeps closed until it has made the database.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=headwater]
      interval: 2s
      retries: 30
    restart: unless-stopped

  prometheus:
    image: prom/prometheus:v2.42.0
    volumes: ["./prometheus:/etc/prometheus:ro", "metrics:/prometheus"]
    secrets: [ca.crt, read.token]
    ports: ["127.0.0.1:9090:9090"]
    restart: unless-stopped

volumes:
  ledger:
  metrics:

secrets:
  ca.crt: {file: secrets/ca.crt}
  tls.crt: {file: secrets/tls.crt}
  tls.key: {file: secrets/tls.key}
  tokens: {file: secrets/tokens}
  read.token: {file: secrets/read.token}
