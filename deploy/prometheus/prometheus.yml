# The compose files and the Kubernetes manifests give each process an address under one of these
# two names. Elsewhere, list the processes in static_configs. The rules need the jobs' names.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: cracktrack
    scrape_timeout: 15s  # /metrics asks the database, and may wait 10 s for one that is away
    authorization:
      credentials_file: /run/secrets/cracktrack-read-key
    dns_sd_configs:
      - {names: [cracktrack-replicas], type: A, port: 8000}

  - job_name: cracktrack-worker
    dns_sd_configs:
      - {names: [cracktrack-workers], type: A, port: 8001}
