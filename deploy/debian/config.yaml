# Every key is described in /usr/share/doc/gridrel/config.example.yaml.
# Paths are relative to this file. After a change: systemctl reload gridrel

# The service can write nowhere else.
data_dir: /var/lib/gridrel

timezone: UTC

http:
  listen: 127.0.0.1:9750

# Without a broker of its own, the agent runs one on 127.0.0.1:1883.
#mqtt:
#  broker: tcp://127.0.0.1:1883
#  username: gridrel
#  password_file: mqtt-password

#networks: [feeders.csv]
