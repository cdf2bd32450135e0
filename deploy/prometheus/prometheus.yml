# For deploy/compose.yaml.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: headwater # The alert rules go by this name.
    scheme: https
    tls_config:
      ca_file: /run/secrets/ca.crt
      server_name: headwater
    authorization:
      credentials_file: /run/secrets/read.token
    static_configs:
      - targets: ["headwater-1:8080", "headwater-2:8080"]
