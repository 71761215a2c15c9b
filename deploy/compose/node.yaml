# One service on SQLite; see docs/operations.md.
#
#     ./new-secrets.sh && docker compose -f node.yaml up -d
name: cracktrack

services:
  service:
    extends: {file: common.yaml, service: cracktrack}
    environment:
      CRACKTRACK_ADMIN_KEY: ${CRACKTRACK_ADMIN_KEY:?run new-secrets.sh}
    ports:
      - 127.0.0.1:8000:8000
    volumes:
      - data:/data
    networks:
      default: {aliases: [cracktrack-replicas]}  # the name that Prometheus looks up

  proxy:
    extends: {file: common.yaml, service: proxy}
    profiles: [tls]
    environment:
      UPSTREAMS: service:8000

volumes:
  certificates:
  data:
