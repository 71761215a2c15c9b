#!/bin/sh
# Mosquitto takes passwords only from a file of hashes, and wants its files to be private.
set -eu
umask 077
cd /mosquitto/run
rm -f ./*

printf 'cracktrack:%s\ngateway:%s\n' "$MQTT_SERVICE_PASSWORD" "$MQTT_GATEWAY_PASSWORD" >passwords
mosquitto_passwd -U passwords
cat /mosquitto/config/acl >acl

if [ -d /mosquitto/config/tls ]; then
    cat >tls.conf <<END
listener 8883
certfile /mosquitto/config/tls/certificate.pem
keyfile /mosquitto/config/tls/key.pem
END
fi

exec mosquitto -c /mosquitto/config/mosquitto.conf
