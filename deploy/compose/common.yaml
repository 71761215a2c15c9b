# What node.yaml and cluster.yaml extend. It is not run by itself.
services:
  cracktrack:
    image: cracktrack:${IMAGE_TAG:-latest}
    pull_policy: never  # docker build -t cracktrack .
    # Whatever the status: a process that cannot reach its database at start exits.
    restart: unless-stopped
    stop_grace_period: 30s
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    mem_limit: 2g
    environment:
      CRACKTRACK_LOG_FORMAT: json
    logging: {driver: local}  # the default one never rotates

  proxy:
    image: caddy:2
    restart: unless-stopped
    read_only: true
    cap_drop: [ALL]
    cap_add: [NET_BIND_SERVICE]
    security_opt: ["no-new-privileges:true"]
    environment:
      SITE_NAME: ${SITE_NAME:-localhost}
    ports:
      - ${LISTEN_ADDRESS:-127.0.0.1}:80:80
      - ${LISTEN_ADDRESS:-127.0.0.1}:443:443
    volumes:
      - ./Caddyfile:/etc/caddy/Caddyfile:ro
      - certificates:/data
    tmpfs: [/config]
    logging: {driver: local}
