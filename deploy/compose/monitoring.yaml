# Prometheus and Grafana, on loopback, beside node.yaml or cluster.yaml; see docs/operations.md.
#
#     docker compose -f node.yaml -f monitoring.yaml up -d
services:
  prometheus:
    image: prom/prometheus:v3.5.0
    restart: unless-stopped
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    ports:
      - 127.0.0.1:9090:9090
    volumes:
      - ../prometheus:/etc/prometheus:ro
      - prometheus:/prometheus
    secrets: [cracktrack-read-key]
    logging: {driver: local}

  grafana:
    image: grafana/grafana:12.1.0
    restart: unless-stopped
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?run new-secrets.sh}
    ports:
      - 127.0.0.1:3000:3000
    volumes:
      - ./grafana/datasource.yaml:/etc/grafana/provisioning/datasources/cracktrack.yaml:ro
      - ./grafana/dashboards.yaml:/etc/grafana/provisioning/dashboards/cracktrack.yaml:ro
      - ../grafana:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana
    logging: {driver: local}

secrets:
  cracktrack-read-key: {environment: PROMETHEUS_KEY}

volumes:
  grafana:
  prometheus:
