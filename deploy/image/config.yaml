# The image's own settings. Mount a folder with yours at /etc/gridrel, and keep these two keys.
data_dir: /var/lib/gridrel
http:
  listen: 0.0.0.0:9750
