# Two replicas behind a proxy, two workers, PostgreSQL and Mosquitto; see docs/operations.md.
#
#     ./new-secrets.sh && docker compose -f cluster.yaml up -d
name: cracktrack-cluster

x-database: &database
  CRACKTRACK_DATABASE: postgresql://cracktrack@postgres:5432/cracktrack
  PGPASSWORD: ${DATABASE_PASSWORD:?run new-secrets.sh}  # here it needs no escaping

x-serving: &serving
  <<: *database
  CRACKTRACK_CLUSTER: "true"
  CRACKTRACK_ADMIN_KEY: ${CRACKTRACK_ADMIN_KEY:?run new-secrets.sh}

x-working: &working
  <<: *database
  CRACKTRACK_METRICS_HOST: 0.0.0.0

x-member: &member
  extends: {file: common.yaml, service: cracktrack}
  depends_on:
    postgres: {condition: service_healthy}

x-replica: &replica
  <<: *member
  networks:
    default: {aliases: [cracktrack-replicas]}  # the name that Prometheus looks up

x-worker: &worker
  <<: *member
  command: [worker]
  networks:
    default: {aliases: [cracktrack-workers]}

services:
  # One replica alone takes MQTT. While it is away, the broker keeps its messages.
  replica-1:
    <<: *replica
    environment:
      <<: *serving
      CRACKTRACK_MQTT_URL: mqtt://mosquitto:1883
      CRACKTRACK_MQTT_USERNAME: cracktrack
      CRACKTRACK_MQTT_PASSWORD: ${MQTT_SERVICE_PASSWORD:?run new-secrets.sh}

  replica-2:
    <<: *replica
    environment: *serving

  # For another, add a service and count it in every share.
  worker-1:
    <<: *worker
    environment: {<<: *working, CRACKTRACK_SHARE: 1/2}

  worker-2:
    <<: *worker
    environment: {<<: *working, CRACKTRACK_SHARE: 2/2}

  proxy:
    extends: {file: common.yaml, service: proxy}
    environment:
      UPSTREAMS: replica-1:8000 replica-2:8000

  postgres:
    image: postgres:17
    restart: unless-stopped
    stop_grace_period: 1m
    security_opt: ["no-new-privileges:true"]
    command: [postgres, -c, max_connections=200, -c, shared_buffers=512MB, -c, max_wal_size=4GB]
    shm_size: 256m
    environment:
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?run new-secrets.sh}
      DATABASE_PASSWORD: ${DATABASE_PASSWORD:?run new-secrets.sh}
    volumes:
      - postgres:/var/lib/postgresql/data
      - ./create-database.sql:/docker-entrypoint-initdb.d/create-database.sql:ro
    healthcheck:
      # Over TCP, since the server that runs the first script listens on its socket alone.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=cracktrack]
      interval: 5s
      start_period: 1m
    logging: {driver: local}

  mosquitto:
    image: eclipse-mosquitto:2.0
    restart: unless-stopped
    user: "1883:1883"
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    command: [sh, /mosquitto/config/start.sh]
    environment:
      MQTT_SERVICE_PASSWORD: ${MQTT_SERVICE_PASSWORD:?run new-secrets.sh}
      MQTT_GATEWAY_PASSWORD: ${MQTT_GATEWAY_PASSWORD:?run new-secrets.sh}
    ports:
      - 127.0.0.1:1883:1883  # in the clear
      - ${LISTEN_ADDRESS:-127.0.0.1}:8883:8883  # closed until mosquitto/tls has a certificate
    volumes:
      - ./mosquitto:/mosquitto/config:ro
      - mosquitto:/mosquitto/data
    tmpfs: ["/mosquitto/run:mode=1777", "/tmp:mode=1777"]  # mosquitto_passwd writes there
    logging: {driver: local}

volumes:
  certificates:
  mosquitto:
  postgres:
