# Needs a file .env beside it, with POSTGRES_PASSWORD and PLAZA_ENDPOINT. See docs/operations.md.
name: plaza

x-plaza: &plaza
  build: .
  restart: unless-stopped
  # Any other PLAZA_ variable can be set there.
  env_file: .env
  depends_on:
    postgres:
      condition: service_healthy
  read_only: true
  cap_drop: [ALL]
  security_opt: ['no-new-privileges:true']
  stop_grace_period: 30s

x-database: &database
  PLAZA_DATABASE_URL: postgres://plaza@postgres:5432/plaza
  # Apart from the URL, so that it needs no escaping.
  PGPASSWORD: &password ${POSTGRES_PASSWORD:?Put a password of your own in .env}

services:
  # It publishes no port: only the other services reach it.
  postgres:
    image: postgres:18
    restart: unless-stopped
    command: [postgres, -c, shared_buffers=256MB, -c, max_wal_size=2GB, -c, jit=off]
    environment:
      POSTGRES_USER: plaza
      POSTGRES_DB: plaza
      POSTGRES_PASSWORD: *password
      # Text then sorts as in the embedded server, and no new image's C library can change the order under an index.
      POSTGRES_INITDB_ARGS: --encoding=UTF8 --locale=C --locale-provider=builtin --builtin-locale=C.UTF-8
    volumes:
      - postgres:/var/lib/postgresql
    shm_size: 256mb
    stop_grace_period: 1m
    healthcheck:
      # Over TCP, on which the temporary server of a first start does not listen.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=plaza]
      interval: 5s
      start_period: 1m

  indexer:
    <<: *plaza
    command: [index]
    environment:
      <<: *database
      PLAZA_ENDPOINT: ${PLAZA_ENDPOINT:?Put the URL of an archive node in .env}

  api:
    <<: *plaza
    command: [serve]
    environment:
      <<: *database
      # It asks no node, and so gets none of their keys.
      PLAZA_ENDPOINT: ''
    deploy:
      replicas: 2
    # Each replica takes one port of the range.
    ports:
      - '127.0.0.1:4000-4009:4000'

volumes:
  postgres:
