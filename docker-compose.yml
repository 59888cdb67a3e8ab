# uncalc for a network of laboratories. docs/administrator.md says what to put in .env beside this file.
name: uncalc

x-uncalc: &uncalc
  build: .
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  environment:
    DATABASE_URL: postgres://uncalc:${POSTGRES_PASSWORD:?Set it in .env}@database:5432/uncalc
    UNCALC_SECRET_KEY: ${UNCALC_SECRET_KEY:?Set it in .env}
    UNCALC_URL: ${UNCALC_URL:?Set it in .env to the address that people will open}
    UNCALC_HOSTS: ${UNCALC_HOSTS:-}
    UNCALC_TIME_ZONE: ${UNCALC_TIME_ZONE:-}
    WEB_CONCURRENCY: ${WEB_CONCURRENCY:-2}

services:
  database:
    image: postgres:15-bookworm
    restart: unless-stopped
    shm_size: 256mb
    environment:
      POSTGRES_USER: uncalc
      POSTGRES_DB: uncalc
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      # By TCP, since the server that sets up a new volume answers on the socket before it is ready.
      test: [CMD, pg_isready, --host, 127.0.0.1, --port, "5432", --username, uncalc]
      interval: 5s
      retries: 30

  # Runs once at each start. `docker compose run --rm migrate uncalc COMMAND` runs any other command.
  migrate:
    <<: *uncalc
    command: [uncalc, upgrade]
    volumes:
      - backups:/backups
    healthcheck:
      disable: true
    depends_on:
      database: {condition: service_healthy}

  web:
    <<: *uncalc
    command: [gunicorn, uncalc.wsgi, --bind, "0.0.0.0:8000", --threads, "4", --timeout, "120"]
    restart: unless-stopped
    stop_grace_period: 35s
    ports:
      # For the TLS proxy on this computer. A range, such as 8000-8003, makes room for several.
      - "127.0.0.1:${UNCALC_PORTS:-8000}:8000"
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import http.client as h; c = h.HTTPConnection('127.0.0.1:8000'); c.request('GET', '/healthz'); exit(c.getresponse().status != 200)
      interval: 15s
      timeout: 15s
      start_period: 30s
    depends_on:
      migrate: {condition: service_completed_successfully}

  worker:
    <<: *uncalc
    command: [uncalc, worker, --backups, /backups]
    volumes:
      - backups:/backups
    restart: unless-stopped
    # Time to finish the task in hand.
    stop_grace_period: 5m
    healthcheck:
      test: [CMD, uncalc, migrate, --check]
      interval: 1m
      timeout: 30s
      start_period: 30s
    depends_on:
      migrate: {condition: service_completed_successfully}

volumes:
  database:
  backups:
