#!/bin/sh
# Makes the broker's password file from the environment, and starts it.
set -eu
umask 077
: >/mosquitto/data/passwords.new
mosquitto_passwd -b /mosquitto/data/passwords.new gridrel "$MQTT_AGENT_PASSWORD"
mosquitto_passwd -b /mosquitto/data/passwords.new gateway "$MQTT_GATEWAY_PASSWORD"
mv -f /mosquitto/data/passwords.new /mosquitto/data/passwords
# Mosquitto wants its access list to be private and its own, which a mounted file is not.
rm -f /mosquitto/data/acl
cat /mosquitto/config/acl >/mosquitto/data/acl
[ "$(id -u)" != 0 ] || chown -R mosquitto:mosquitto /mosquitto/data
exec mosquitto -c /mosquitto/config/mosquitto.conf
