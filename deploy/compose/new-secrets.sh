#!/bin/sh
# Writes random secrets to the .env beside this file, which compose reads. It replaces none, as
# PostgreSQL keeps the passwords that it was first given.
set -eu
cd "$(dirname "$0")"

if [ -e .env ]; then
    echo "error: $PWD/.env exists already" >&2
    exit 1
fi

random() { od -An -N24 -tx1 /dev/urandom | tr -d ' \n'; }

umask 077
{
    echo "CRACKTRACK_ADMIN_KEY=ctk_$(random)"
    for name in POSTGRES DATABASE MQTT_SERVICE MQTT_GATEWAY GRAFANA; do
        echo "${name}_PASSWORD=$(random)"
    done
} >.env
echo "Wrote $PWD/.env"
